namespace EcoEpiGpu.Verdicts;

/// <summary>The words of a verdict, as in <see cref="Verdict"/>. Many rows share one.</summary>
internal sealed record VerdictLabel(Regime Regime, string Survivors = "", string Extinct = "")
{
    public string? Reason { get; init; }

    public string? Presumption { get; init; }

    public string? R0Reason { get; init; }
}

/// <summary>
/// Many verdicts with no object for each, in arrays that serve one batch after another. NaN stands for a missing number. A measure of
/// the states has one number for each state in each row.
/// </summary>
/// <param name="states">Of the model.</param>
/// <param name="hasRanges">False for final states, which are kept as means.</param>
internal sealed class VerdictColumns(int states, bool hasRanges = true)
{
    public int States => states;

    public bool HasRanges => hasRanges;

    public int Count { get; private set; }

    public VerdictLabel[] Label { get; private set; } = [];

    public double[] Mean { get; private set; } = [];

    public double[] Min { get; private set; } = [];

    public double[] Max { get; private set; } = [];

    /// <summary>Empty until some row has gains, and meaningful only in those rows.</summary>
    public double[] Gain { get; private set; } = [];

    public bool[] HasGain { get; private set; } = [];

    public double[]?[] Averages { get; private set; } = [];

    public Measures[] Measures { get; private set; } = [];

    public Evidence?[] Evidence { get; private set; } = [];

    public VerdictRow this[int row] => new(this, row);

    public static VerdictColumns Of(params ReadOnlySpan<Verdict> verdicts)
    {
        int states = 0;
        foreach (var verdict in verdicts)
            states = Math.Max(states, verdict.Mean.Count);
        var columns = new VerdictColumns(states).Reset(verdicts.Length);
        for (int k = 0; k < verdicts.Length; k++)
            columns[k].Set(verdicts[k]);
        return columns;
    }

    /// <summary>Makes room for that many rows, all of which must then be set.</summary>
    public VerdictColumns Reset(int count)
    {
        Count = count;
        if (count <= Label.Length)
            return this;
        int rows = Capacity.For(count), ranges = hasRanges ? rows * states : 0;
        (Label, Evidence, Measures, HasGain) = (new VerdictLabel[rows], new Evidence[rows], new Measures[rows], new bool[rows]);
        (Mean, Min, Max, Gain) = (new double[rows * states], new double[ranges], new double[ranges], []);
        Averages = new double[rows][];
        return this;
    }

    /// <summary>Keeps only the first rows.</summary>
    public void Truncate(int count) => Count = Math.Min(count, Count);

    public Verdict[] ToArray() => [.. Enumerable.Range(0, Count).Select(k => this[k].ToVerdict())];

    public void ReserveGains() => Gain = Gain.Length > 0 ? Gain : new double[Mean.Length];
}
