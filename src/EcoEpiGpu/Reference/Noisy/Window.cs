using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Runs;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Reference.Noisy;

/// <summary>How well a noisy path's statistics must be known. Each is a share.</summary>
/// <param name="Mean">The standard error of a species' mean, of that mean.</param>
/// <param name="Variance">The same, for the variance of a coordinate.</param>
/// <param name="Rate">The same, for the leading invasion rate.</param>
/// <param name="Unmixed">The variance of a coordinate that lies between stretches. For a random walk that is nearly all of it.</param>
internal sealed record Exactness(double Mean, double Variance, double Rate, double Unmixed);

/// <summary>What the later stretches of a noisy path say: who dies out, and whether the statistics of the rest are steady.</summary>
internal sealed class Window
{
    /// <summary>With thirty stretches, chance puts a mean this many standard errors below 0 once in a million times.</summary>
    private const double Significant = 6;

    /// <summary>Thirty independent stretches are seldom correlated by more, and those of a trend are by 0.9.</summary>
    private const double MostCorrelation = 0.4;

    /// <summary>A state that varies by less than this share of itself is at rest.</summary>
    private const double Still = 1e-9;

    /// <summary>A species with no logarithm has no invasion rate to go by. It is gone once it stays below this share of its peak.</summary>
    private const double Vanished = 1e-100;

    /// <summary>A species whose plain mean is less certain than this share of it has come back from its troughs too seldom.</summary>
    private const double Recurrent = 0.2;

    /// <summary>
    /// If a mean square is less certain than the first share, a few outbreaks make it, and larger ones are yet to come. The mean's standard
    /// error is then too small, and must be under the second.
    /// </summary>
    private const double HeavyTail = 0.2, HeavyTailMean = 0.015;

    /// <summary>The mean of a signed state may be 0, so its error is measured against at least this many deviations.</summary>
    private const double SignedSize = 4;

    /// <summary>
    /// What halving the step may change, besides so many standard errors, as shares of a mean, a variance and an invasion rate. At order 2
    /// a third of such a change is left.
    /// </summary>
    private const double Chance = 4, MeanChange = 0.015, VarianceChange = 0.06, RateChange = 0.06;

    /// <summary>Two states at rest are the same if they agree to this share.</summary>
    private const double SameRest = 1e-3;

    private readonly VectorField field;
    private readonly Tally[] stretches;
    private readonly double[] peak;
    private readonly bool[] isMortal, hasHeavyTail;
    private readonly BatchMean[] controls, means, variances;

    public Window(ModelDynamics dynamics, Tally[] stretches, double[] peak, Window? coarser)
    {
        (field, this.stretches, this.peak, Whole) =
            (dynamics.Field, stretches, [.. peak], stretches.Aggregate((all, next) => all.Then(next)));
        isMortal = Array.ConvertAll(dynamics.Ode.Roles, role => role != Role.Signed);

        // A state that neither dies nor runs away has no trend in the long run, which is known without sampling it.
        BatchMean Trend(int i) => Over(one => one.States[i].Trend);
        var ofCommon = BatchMean.AsControls(States.Where(i => !IsRare(i) && !IsGone(i)).Select(Trend));

        // The noise adds nothing to a logarithm on average, so without its shocks only the other states bring any error.
        Invasion = [.. States.Select(i => IsRare(i) && !IsGone(i) ? Trend(i).ControlledBy(ofCommon) : null)];
        IsDead = [.. States.Select(i =>
            IsGone(i) || (Invasion[i] is { } rate && rate.Value < Math.Min(-Significant * rate.Error, -1 / rate.Time)))];
        hasHeavyTail = [.. States.Select(i => coarser?.hasHeavyTail[i] == true
            || (Over(one => one.States[i].Value.SquaresAbout(0, one.Time)) is var squares && squares.Error > HeavyTail * squares.Value))];
        controls = BatchMean.AsControls(Living.Select(Trend));
        means = [.. States.Select(i => Over(one => one.Time * one.States[i].Value.Mean).ControlledBy(controls))];
        variances = [.. States.Select(i => Over(one => one.States[i].Coordinate.SquaresAbout(Whole.States[i].Coordinate.Mean, one.Time)))];
    }

    public Tally Whole { get; }

    public bool[] IsDead { get; }

    /// <summary>The growth per head of each species that is rare throughout, but not gone; otherwise null.</summary>
    public BatchMean?[] Invasion { get; }

    /// <summary>The greatest among the dying species, if there are any.</summary>
    public BatchMean? LeadingInvasion => Invasion.Where((_, i) => IsDead[i]).OfType<BatchMean>().MaxBy(rate => rate.Value);

    public IEnumerable<int> Living => States.Where(i => !IsDead[i]);

    /// <summary>Whether the noise has stopped acting on the living states.</summary>
    public bool IsQuiet => Living.All(i =>
        Math.Abs(stretches[^1].States[i].Shocks) <= Still * (this.field.Kinds[i] == StateKind.Logarithmic ? 1 : SizeOf(i)));

    public bool IsAtRest => Living.All(IsStill);

    private IEnumerable<int> States => Enumerable.Range(0, this.field.Size);

    /// <summary>Whether the coordinates are known so well that the survivors are sure, whatever the errors of their means.</summary>
    public bool IsMixed(Exactness wanted) => IsKnown(wanted, i => IsMixed(i, wanted));

    /// <summary>False for a species whose rare, huge outbreaks leave its mean less certain than that.</summary>
    public bool HasMean(int i, Exactness wanted) => IsDead[i] || IsStill(i)
        || (means[i].Error <= (hasHeavyTail[i] ? Math.Min(wanted.Mean, HeavyTailMean) : wanted.Mean) * SizeOf(i)
            && Over(one => one.Time * one.States[i].Value.Mean).Error <= Recurrent * SizeOf(i));

    public double Mean(int i) => means[i].Value;

    /// <summary>Of one of the field's integrands.</summary>
    public double Average(int k) => Over(one => one.Integrals[k]).ControlledBy(controls).Value;

    public double Deviation(int i) => IsDead[i] || IsStill(i) ? 0 : Math.Sqrt(Whole.States[i].Value.Squares / Whole.Time);

    /// <summary>
    /// The largest error of a mean, as a share of it: that of sampling, with a third of what halving the step has changed.
    /// </summary>
    public double MeanError(Window coarser) => Living.Where(i => !IsStill(i)).Select(i =>
        double.Hypot(means[i].Error, (Mean(i) - coarser.Mean(i)) / 3) / Math.Max(Math.Abs(Mean(i)), field.IsSpecies(i) ? 0 : Deviation(i)))
        .DefaultIfEmpty().Max();

    public bool IsSteady(Exactness wanted) => IsKnown(wanted, i => HasMean(i, wanted) && IsMixed(i, wanted));

    /// <summary>Whether it says the same as a window of longer steps.</summary>
    public bool Confirms(Window coarser)
    {
        static bool Agree(BatchMean a, BatchMean b, double allowed) =>
            Math.Abs(a.Value - b.Value) <= allowed + (Chance * double.Hypot(a.Error, b.Error));
        return IsDead.SequenceEqual(coarser.IsDead)
            && Living.Where(i => !IsStill(i) || !coarser.IsStill(i)).All(i => Agree(means[i], coarser.means[i], MeanChange * SizeOf(i))
                && Agree(variances[i], coarser.variances[i], VarianceChange * variances[i].Value))
            && ((LeadingInvasion, coarser.LeadingInvasion) is not ({ } rate, { } other) || Agree(rate, other, -RateChange * rate.Value));
    }

    /// <summary>
    /// Whether another path stands where this one might: with the same species all but gone, and at the same rest if any.
    /// </summary>
    public bool Resembles(double[] y, double[] peaks)
    {
        bool IsLog(int i) => field.Kinds[i] == StateKind.Logarithmic;
        bool IsFaded(int i) => IsLog(i) ? y[i] < peaks[i] - Thresholds.FadedDepth || field.IsAbsent(i, y[i])
            : isMortal[i] && Math.Abs(y[i]) <= Math.Exp(-Thresholds.FadedDepth) * peaks[i];
        bool IsNear(int i) =>
            Math.Abs((IsLog(i) ? Math.Exp(y[i]) : y[i]) - Mean(i)) <= (SameRest * SizeOf(i)) + (IsLog(i) ? 0 : Still * peak[i]);
        return States.All(i => IsFaded(i) == IsDead[i]) && (!IsAtRest || Living.All(IsNear));
    }

    private bool IsKnown(Exactness wanted, Func<int, bool> isSettled) =>
        Living.All(i => IsStill(i) || isSettled(i)) && !(LeadingInvasion is { } rate && rate.Error > -wanted.Rate * rate.Value);

    private BatchMean Over(Func<Tally, double> integral) => BatchMean.Of(stretches.Select(one => (one.Time, integral(one))));

    private bool IsGone(int i) => field.Kinds[i] == StateKind.Logarithmic ? field.IsAbsent(i, Whole.States[i].High)
        : isMortal[i] && Math.Max(Whole.States[i].High, -Whole.States[i].Low) <= Vanished * peak[i];

    private bool IsRare(int i) => field.Kinds[i] == StateKind.Logarithmic && Whole.States[i].High < peak[i] - Thresholds.FadedDepth;

    private double SizeOf(int i) => Math.Max(Math.Abs(Mean(i)), field.IsSpecies(i) ? 0 : SignedSize * Deviation(i));

    private bool IsStill(int i) => Math.Sqrt(Whole.States[i].Coordinate.Squares / Whole.Time) <= Still * field.Kinds[i] switch
    {
        StateKind.Logarithmic => 1,
        StateKind.Absorbing => Whole.States[i].Value.Mean,
        _ => peak[i],
    };

    // Mixing is judged on the coordinate, whose long troughs a species' own values would hide.
    private bool IsMixed(int i, Exactness wanted)
    {
        var level = Over(one => one.Time * one.States[i].Coordinate.Mean);
        double between = level.Residuals.Zip(stretches, (residual, one) => residual * residual / one.Time).Sum() / Whole.Time;
        double variance = variances[i].Value;
        return variances[i].Error <= wanted.Variance * variance && between <= wanted.Unmixed * variance
            && (level.Correlation < MostCorrelation || level.Error <= Still * Math.Sqrt(variance))
            && (variances[i].Correlation < MostCorrelation || variances[i].Error <= Still * variance);
    }
}
