using EcoEpiGpu.Kernels.Dynamics;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Orbits;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Kernels.Screening;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.LongRuns;

/// <summary>
/// Recognises chaos by the largest Lyapunov exponent (Benettin et al., 1980), once it has lasted and the statistics are steady. Laps are
/// gathered into blocks, whose scatter gives every standard error. Only running sums are kept.
/// </summary>
internal sealed class ChaosTest
{
    private const double LapsPerBlock = 16;

    /// <summary>Left to the transient, and to the tangent to find its direction.</summary>
    private const double WarmUpBlocks = 4;

    /// <summary>
    /// Chaos must last through this many e-folds of divergence, or else <see cref="ManyBlocks"/>. A longer transient passes.
    /// </summary>
    private const double LongParting = 1000;
    private const double FewestBlocks = 24;
    private const double ManyBlocks = 128;

    /// <summary>
    /// The standard error of the exponent, as a share of it. Intermittent chaos, which is slow to get there, is let off after many steps.
    /// </summary>
    private const double Accuracy = 0.04, RoughAccuracy = 0.1;
    private const double ManySteps = 200_000;

    /// <summary>A mean must be this many standard errors from zero to have a sign.</summary>
    private const double Significant = 4;

    /// <summary>With less divergence than this in a block, either way, the orbit may be a torus or a slow spiral.</summary>
    private const double Neutral = 0.06;

    /// <summary>The highs of the early and the late blocks may differ by this share of their summed scatter. A trend gives 1.75.</summary>
    private const double Trend = 0.6;

    /// <summary>A species this many e-folds below its peak has no effect that a verdict could see.</summary>
    private const double FadedDepth = 20;

    /// <summary>Statistics that are not steady after this many blocks, or e-folds, need an inquiry.</summary>
    private const double MostBlocks = 800, MostParting = 5000;

    private readonly Orbit orbit;
    private readonly Stretch block, whole;
    private readonly Expr[] blockStart;
    private readonly Moments highs, earlyHighs, laterHighs, changes;
    private readonly Expr laps, blocks, squaredGrowth, growthByTime, squaredTime, recent, lately, confirmedAt;

    public ChaosTest(Slots slots, Orbit orbit, Tally tally)
    {
        this.orbit = orbit;
        (block, whole) = (Stretch.In(slots, "block", tally), Stretch.In(slots, "all blocks", tally));
        blockStart = slots.Add("block start", orbit.Size);
        Moments Add(string name) =>
            new(slots.Add($"{name} count"), slots.Add($"{name} sum", orbit.Size), slots.Add($"{name} squares", orbit.Size));
        (highs, earlyHighs, laterHighs, changes) = (Add("highs"), Add("early highs"), Add("later highs"), Add("changes"));
        (laps, blocks, confirmedAt) = (slots.Add("laps in block"), slots.Add("blocks"), slots.Add("confirmed at"));
        (squaredGrowth, growthByTime, squaredTime) = (slots.Add("squared growth"), slots.Add("growth by time"), slots.Add("squared time"));
        (recent, lately) = (slots.Add("recent growth"), slots.Add("growth lately"));
    }

    public Expr IsConfirming(Phase phase) => phase[blocks] < phase[confirmedAt];

    public void Restart(Phase phase, Expr when)
    {
        phase.When(when, [laps, blocks, confirmedAt, .. block.All], [0, 0, 0, .. block.Empty]);
        Forget(phase, when);
    }

    /// <summary>Adds a lap to the evidence. The rates of dying species are checked at the given times.</summary>
    public Outcome Judge(Phase phase, Lap lap, Expr[] times)
    {
        int n = orbit.Size;
        Stretch last = block.Then(lap.Stretch), all = whole.Then(last);
        var ends = laps + 1 >= LapsPerBlock;
        var allHighs = highs.Plus(Vector(n, i => lap.Gauge.Of(i, last.High[i])));
        var allChanges = changes.Plus(Vector(n, i => lap.Point[i] - blockStart[i]));
        var count = allHighs.Count;

        // The scatter of each block's growth about the exponent times its length.
        Expr gg = squaredGrowth + (last.Growth * last.Growth), gt = growthByTime + (last.Growth * last.Elapsed);
        Expr tt = squaredTime + (last.Elapsed * last.Elapsed), exponent = all.Growth / all.Elapsed;
        var error = Sqrt(Max(gg - (2 * exponent * gt) + (exponent * exponent * tt), 0)) / all.Elapsed;
        Expr nowRecent = recent + ((last.Growth - recent) / 3), nowLately = lately + ((last.Growth - lately) / Min(count, 8));
        var parts = (count >= FewestBlocks) & (all.Growth > Select(count >= ManyBlocks, Thresholds.LeastParting, LongParting))
            & (error < Select(orbit.Steps < ManySteps, Accuracy, RoughAccuracy) * exponent)
            & (nowRecent * count > Thresholds.StillParting * all.Growth);

        var late = allHighs.Minus(earlyHighs);
        Expr IsFaded(int i) => orbit.Field.IsSpecies(i) ? lap.Gauge.Of(i, orbit.Peak[i]) - late.Mean(i) > FadedDepth : Expr.False;
        var dying = Vector(n, i => lap.IsGone(i, all.High) | (orbit.Field.Kinds[i] != StateKind.Logarithmic ? Expr.False
            : IsFaded(i) & (lap.Depth(i, last.High[i]) > FadedDepth)
                & (allChanges.Mean(i) * Sqrt(count) < -Significant * allChanges.Deviation(i))));
        var isSteady = All(Vector(n, i => dying[i]
            | (!IsFaded(i) & (Abs(late.Mean(i) - earlyHighs.Mean(i)) <= Trend * (late.Deviation(i) + earlyHighs.Deviation(i))))));
        var loss = Vector(n, allChanges.Mean);
        var holds = ends & parts & isSteady
            & All(times.Select(t => DyingTest.SameWithoutThem(orbit, dying, loss, all.Elapsed / count, Accuracy, t)));

        phase.Set([laps, .. block.All], [laps + 1, .. last.All]);
        phase.When(ends, [laps, blocks, .. block.All, .. blockStart], [0, blocks + 1, .. block.Empty, .. lap.Point]);
        phase.When(ends, [squaredGrowth, growthByTime, squaredTime, recent, lately], [gg, gt, tt, nowRecent, nowLately]);
        phase.When(ends, [.. whole.All, .. highs.All, .. changes.All], [.. all.All, .. allHighs.All, .. allChanges.All]);
        phase.When(holds & (confirmedAt <= 0), confirmedAt, (1 + Thresholds.Confirmation) * blocks);

        // The early blocks are kept between four and seven tenths of all.
        var moves = ends & (count >= 1.5 * laterHighs.Count);
        phase.When(moves, [.. earlyHighs.All, .. laterHighs.All], [.. laterHighs.All, .. allHighs.All]);
        Forget(phase, ends & (blocks < WarmUpBlocks));

        var isNeutral = (count >= FewestBlocks / 2) & (Abs(nowLately) < Neutral);
        var givesUp = ends & (isNeutral | (((blocks > MostBlocks) | (all.Growth > MostParting)) & (blocks > confirmedAt + FewestBlocks)));
        return new Outcome(
            holds & (confirmedAt > 0) & (blocks >= confirmedAt), givesUp, all, dying, Vector(n, i => loss[i] * count), error);
    }

    private void Forget(Phase phase, Expr when)
    {
        Expr[] sums = [squaredGrowth, growthByTime, squaredTime, .. highs.All, .. earlyHighs.All, .. laterHighs.All, .. changes.All];
        phase.When(when, [.. whole.All, .. sums], [.. whole.Empty, .. Vector(sums.Length, _ => 0)]);
    }

    /// <param name="IsChaos">Whether the evidence is in.</param>
    /// <param name="GivesUp">Whether it is not likely to come.</param>
    /// <param name="Blocks">All that were counted.</param>
    /// <param name="Dying">For each state, whether it dies out.</param>
    /// <param name="Change">Of each state over the blocks, in the gauge.</param>
    /// <param name="Error">The standard error of the exponent.</param>
    public sealed record Outcome(Expr IsChaos, Expr GivesUp, Stretch Blocks, Expr[] Dying, Expr[] Change, Expr Error);

    /// <summary>Sums over some blocks of a number for each state, and of its square.</summary>
    private sealed record Moments(Expr Count, Expr[] Sum, Expr[] Squares)
    {
        public Expr[] All => [Count, .. Sum, .. Squares];

        public Moments Plus(Expr[] x) =>
            new(Count + 1, Vector(x.Length, i => Sum[i] + x[i]), Vector(x.Length, i => Squares[i] + (x[i] * x[i])));

        public Moments Minus(Moments part) =>
            new(Count - part.Count, Vector(Sum.Length, i => Sum[i] - part.Sum[i]), Vector(Sum.Length, i => Squares[i] - part.Squares[i]));

        public Expr Mean(int i) => Sum[i] / Count;

        // A state that has settled beside the chaos has no scatter but the integrator's.
        public Expr Deviation(int i) => Sqrt(Max((Squares[i] / Count) - (Mean(i) * Mean(i)), 0)) + (1e-4 * Min(Abs(Mean(i)), 1));
    }
}
