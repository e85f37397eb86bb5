namespace EcoEpiGpu.Verdicts;

/// <summary>One verdict, where it lies in its <see cref="VerdictColumns"/>.</summary>
internal readonly struct VerdictRow(VerdictColumns columns, int row)
{
    public VerdictLabel Label
    {
        get => columns.Label[row];
        set => columns.Label[row] = value;
    }

    public Regime Regime => Label.Regime;

    public Span<double> Mean => OfStates(columns.Mean);

    public Span<double> Min => columns.HasRanges ? OfStates(columns.Min) : [];

    public Span<double> Max => columns.HasRanges ? OfStates(columns.Max) : [];

    /// <summary>Empty if there is none to give.</summary>
    public Span<double> Gain => HasGain ? OfStates(columns.Gain) : [];

    public ref bool HasGain => ref columns.HasGain[row];

    /// <summary>As <see cref="Verdict.Averages"/>.</summary>
    public ref double[]? Averages => ref columns.Averages[row];

    public ref Measures Measures => ref columns.Measures[row];

    public ref double Period => ref Measures.Period;

    public ref double Rate => ref Measures.Rate;

    public ref double BasinFraction => ref Measures.BasinFraction;

    public ref double Time => ref Measures.Time;

    public ref long Steps => ref Measures.Steps;

    public Evidence? Evidence
    {
        get => columns.Evidence[row];
        set => columns.Evidence[row] = value;
    }

    /// <summary>Starts a verdict afresh. Its means and ranges are still to be written.</summary>
    public void Begin(VerdictLabel label) => (Label, Evidence, Averages, HasGain, Measures) = (label, null, null, false, new());

    /// <summary>Gives it gains, which are to be written.</summary>
    public Span<double> AddGain()
    {
        columns.ReserveGains();
        HasGain = true;
        return Gain;
    }

    public void Set(Verdict verdict)
    {
        var label = row > 0 ? columns.Label[row - 1] : null;
        var (regime, survivors, extinct) = (verdict.Regime, verdict.Survivors, verdict.Extinct);
        var (reason, presumption, r0Reason) = (verdict.Reason, verdict.Presumption, verdict.R0Reason);
        bool isAsBefore = label is not null
            && (label.Regime, label.Survivors, label.Extinct, label.Reason, label.Presumption, label.R0Reason)
                == (regime, survivors, extinct, reason, presumption, r0Reason);
        Begin(isAsBefore ? label! : new(regime, survivors, extinct) { Reason = reason, Presumption = presumption, R0Reason = r0Reason });
        Fill(Mean, verdict.Mean);
        Fill(Min, verdict.Min);
        Fill(Max, verdict.Max);
        if (verdict.Gain.Count > 0)
            Fill(AddGain(), verdict.Gain);
        (Measures, Evidence, Averages) = (verdict.Measures, verdict.Evidence, verdict.Averages);
    }

    public void Set(VerdictRow other)
    {
        (Label, Evidence, Averages, HasGain, Measures) = (other.Label, other.Evidence, other.Averages, false, other.Measures);
        other.Mean.CopyTo(Mean);
        other.Min.CopyTo(Min);
        other.Max.CopyTo(Max);
        if (other.HasGain)
            other.Gain.CopyTo(AddGain());
    }

    public Verdict ToVerdict() => new(Regime)
    {
        Survivors = Label.Survivors,
        Extinct = Label.Extinct,
        Reason = Label.Reason,
        Presumption = Label.Presumption,
        R0Reason = Label.R0Reason,
        Mean = ListOf(Mean),
        Min = ListOf(Min),
        Max = ListOf(Max),
        Gain = ListOf(Gain),
        Averages = Averages,
        Measures = Measures,
        Evidence = Evidence,
    };

    private static double[] ListOf(ReadOnlySpan<double> values) => values.ContainsAnyExcept(double.NaN) ? values.ToArray() : [];

    // Asking an array directly is several times quicker than through its interface.
    private static void Fill(Span<double> target, IReadOnlyList<double> values)
    {
        double[] array = values as double[] ?? [.. values];
        for (int i = 0; i < target.Length; i++)
            target[i] = i < array.Length ? array[i] : double.NaN;
    }

    private Span<double> OfStates(double[] measure) => measure.AsSpan(row * columns.States, columns.States);
}
