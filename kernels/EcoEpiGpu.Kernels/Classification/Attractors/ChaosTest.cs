using EcoEpiGpu.Kernels.Classification.Returns;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Attractors;

/// <summary>
/// Recognises chaos by the largest Lyapunov exponent (Benettin et al., 1980), once it has lasted and the statistics are steady. Returns are
/// gathered into blocks, whose scatter gives every standard error. Only running sums are kept.
/// </summary>
internal sealed class ChaosTest
{
    /// <summary>Left to the transient, and to the tangent to find its direction.</summary>
    private const double WarmUpBlocks = 4;

    /// <summary>
    /// Chaos must last through this many e-folds of divergence, or else many returns or steps. A longer transient passes.
    /// </summary>
    private const double LongParting = 1000;
    private const double FewestBlocks = 24;
    private const double ManyReturns = 2048;

    /// <summary>
    /// The standard error of the exponent, as a share of it. Weak chaos is slow to get there, so after many steps ever more is allowed.
    /// </summary>
    private const double Accuracy = 0.04;
    private const double ManySteps = 200_000;

    /// <summary>A mean must be this many standard errors from zero to have a sign.</summary>
    private const double Significant = 4;

    /// <summary>
    /// The growth in a block varies with the place where it ends, which evens out and is no error. So the scatter is taken over runs of
    /// blocks, each this share of all so far.
    /// </summary>
    private const double RunShare = 1.0 / 12;

    /// <summary>The highs of the early and the late blocks may differ by this share of their summed scatter. A trend gives 1.75.</summary>
    private const double Trend = 0.6;

    /// <summary>A state that has settled beside the chaos has no scatter but the integrator's, which is under this share of it.</summary>
    private const double NoTrend = 2e-4;

    /// <summary>A smaller orbit may be the integrator's noise about a point, where the tangent means nothing.</summary>
    private const double LeastAmplitude = 1e-3;

    /// <summary>It is given up if there is no sign of chaos after this many blocks, or it is not steady after this many e-folds.</summary>
    private const double MostBlocks = 800, MostParting = 5000;

    private readonly Orbit orbit;
    private readonly double patience, blockLength;
    private readonly Segment block, whole;

    /// <summary>The blocks after the early ones, and those after the later ones.</summary>
    private readonly Segment lateBlocks, latestBlocks;
    private readonly Expr[] blockStart;
    private readonly Moments highs, earlyHighs, laterHighs, changes;
    private readonly Expr returns, blocks, squaredGrowth, growthByTime, squaredTime, recent, confirmedAt;
    private readonly Expr runGrowth, runTime, runBlocks;

    public ChaosTest(Slots slots, Orbit orbit, Statistics statistics, Pace pace)
    {
        this.orbit = orbit;
        (patience, blockLength) = (pace.Patience, pace.ReturnsPerBlock);
        (block, whole) = (Segment.In(slots, "block", statistics), Segment.In(slots, "all blocks", statistics));
        blockStart = slots.Add("block start", orbit.Size);
        (lateBlocks, latestBlocks) = (Segment.In(slots, "late blocks", statistics), Segment.In(slots, "latest blocks", statistics));
        Moments Add(string name) =>
            new(slots.Add($"{name} count"), slots.Add($"{name} sum", orbit.Size), slots.Add($"{name} squares", orbit.Size));
        (highs, earlyHighs, laterHighs, changes) = (Add("highs"), Add("early highs"), Add("later highs"), Add("changes"));
        (returns, blocks, confirmedAt) = (slots.Add("returns in block"), slots.Add("blocks"), slots.Add("confirmed at"));
        (squaredGrowth, growthByTime, squaredTime) = (slots.Add("squared growth"), slots.Add("growth by time"), slots.Add("squared time"));
        (recent, runGrowth, runTime, runBlocks) =
            (slots.Add("recent growth"), slots.Add("growth in run"), slots.Add("time in run"), slots.Add("blocks in run"));
    }

    /// <summary>The returns to the end of its block, once the phase has run.</summary>
    public Expr ReturnsLeft(Phase phase) => blockLength - phase[returns];

    /// <summary>Whether chaos that seemed to hold is being confirmed: at the tolerance asked for, and with no turn skipped.</summary>
    public Expr IsConfirming(Phase phase) => phase[blocks] < phase[confirmedAt];

    /// <summary>Skips that overshoot again and again part neighbours as chaos does, so each one voids a confirmation.</summary>
    public void Doubt(Phase phase, Expr when) => phase.When(when, confirmedAt, 0);

    public void Restart(Phase phase, Expr when)
    {
        phase.When(when, [returns, blocks, confirmedAt, .. block.All], [0, 0, 0, .. block.Empty]);
        Forget(phase, when);
    }

    /// <summary>
    /// Adds a return to the evidence, and any turns skipped after it. The rates of dying species are checked at the given times.
    /// </summary>
    public (Attractor Chaos, Expr GivesUp) Judge(Phase phase, PoincareReturn latest, Segment skipped, Expr[] times)
    {
        int n = orbit.Size;
        Segment last = block.Then(latest.Segment).Then(skipped), all = whole.Then(last);
        var ends = returns + latest.Count >= blockLength;
        var allHighs = highs.Plus(Vector(n, i => latest.Scaling.Of(i, last.High[i])));
        var allChanges = changes.Plus(Vector(n, i => latest.Point[i] - blockStart[i]));
        var count = allHighs.Count;

        // The scatter of each run's growth about the exponent times its length.
        Expr growth = runGrowth + last.Growth, time = runTime + last.Elapsed, exponent = all.Growth / all.Elapsed;
        Expr gg = squaredGrowth + (growth * growth), gt = growthByTime + (growth * time), tt = squaredTime + (time * time);
        var error = Sqrt(Max(gg - (2 * exponent * gt) + (exponent * exponent * tt), 0)) / all.Elapsed;
        var nowRecent = recent + ((last.Growth - recent) / Max(RunShare * count, 3));
        var isLong = (count >= patience * ManyReturns / blockLength) | (orbit.Steps > 2 * ManySteps);
        var parts = (count >= FewestBlocks)
            & (all.Growth > Select(isLong, Thresholds.LeastParting, patience * LongParting))
            & (error < Clamp(Accuracy * Sqrt(orbit.Steps / ManySteps), Accuracy / Math.Sqrt(patience), 1 / Significant) * exponent)
            & (nowRecent * count > Thresholds.StillParting * all.Growth);

        var late = allHighs.Minus(earlyHighs);
        Expr IsFaded(int i) =>
            orbit.Field.IsSpecies(i) ? latest.Scaling.Of(i, orbit.Peak[i]) - late.Mean(i) > Thresholds.FadedDepth : Expr.False;
        var dying = Vector(n, i => latest.IsGone(i, all.High) | (orbit.Field.Kinds[i] != StateKind.Logarithmic ? Expr.False
            : IsFaded(i) & (latest.Depth(i, last.High[i]) > Thresholds.FadedDepth)
                & (allChanges.Mean(i) * Sqrt(count) < -Significant * (allChanges.Deviation(i) + NoTrend))));
        Expr Noise(int i) => NoTrend * (orbit.Field.IsSpecies(i) ? 1 : orbit.TypicalSize(i));
        Expr IsLevel(int i) => Abs(late.Mean(i) - earlyHighs.Mean(i)) <= (Trend * (late.Deviation(i) + earlyHighs.Deviation(i))) + Noise(i);
        var isSteady = All(Vector(n, i => dying[i] | (!IsFaded(i) & IsLevel(i))));
        var loss = Vector(n, allChanges.Mean);
        var moves = Any(Vector(n, i => !dying[i] & (latest.Amplitude(i, last) > LeastAmplitude)));
        var holds = ends & parts & isSteady & moves
            & All(times.Select(t => DyingTest.SameWithoutThem(orbit, dying, loss, all.Elapsed / count, Accuracy, t)));

        phase.Set([returns, .. block.All], [returns + latest.Count, .. last.All]);
        phase.When(ends, [returns, blocks, .. block.All, .. blockStart], [0, blocks + 1, .. block.Empty, .. latest.Point]);
        phase.When(ends, [recent, runGrowth, runTime, runBlocks], [nowRecent, growth, time, runBlocks + 1]);
        phase.When(
            ends & (runBlocks + 1 >= RunShare * count),
            [squaredGrowth, growthByTime, squaredTime, runGrowth, runTime, runBlocks], [gg, gt, tt, 0, 0, 0]);
        phase.When(ends, [.. whole.All, .. highs.All, .. changes.All], [.. all.All, .. allHighs.All, .. allChanges.All]);
        phase.When(holds & (confirmedAt <= 0), confirmedAt, (1 + Thresholds.Confirmation) * blocks);

        // The early blocks are kept between four and seven tenths of all.
        var shifts = ends & (count >= 1.5 * laterHighs.Count);
        phase.When(shifts, [.. earlyHighs.All, .. laterHighs.All], [.. laterHighs.All, .. allHighs.All]);
        Segment lately = lateBlocks.Then(last), newest = latestBlocks.Then(last);
        phase.When(ends, [.. lateBlocks.All, .. latestBlocks.All], [.. lately.All, .. newest.All]);
        phase.When(shifts, [.. lateBlocks.All, .. latestBlocks.All], [.. newest.All, .. newest.Empty]);
        Forget(phase, ends & (blocks < WarmUpBlocks));

        var isOverdue = (!moves & (all.Growth > Thresholds.LeastParting)) | (all.Growth > MostParting)
            | ((blocks > MostBlocks) & !(error < exponent / 2));
        var shown = WithoutTransient(all, lately, dying);
        var change = Vector(n, i => loss[i] * count * (shown.Elapsed / all.Elapsed));
        var chaos = new Attractor(holds & (confirmedAt > 0) & (blocks >= confirmedAt), shown, dying, change, error);
        return (chaos, ends & isOverdue & (blocks > confirmedAt + FewestBlocks));
    }

    // The exponent stays that of all, since its error is.
    private static Segment WithoutTransient(Segment all, Segment late, Expr[] dying)
    {
        var wasWilder = Any(dying.Select((dies, i) =>
            !dies & (all.High[i] - all.Low[i] > Thresholds.WilderTransient * (late.High[i] - late.Low[i]))));
        Expr[] Pick(Func<Segment, Expr[]> part) => [.. part(late).Zip(part(all), (own, other) => Select(wasWilder, own, other))];
        var elapsed = Select(wasWilder, late.Elapsed, all.Elapsed);
        return new(elapsed, all.Growth * (elapsed / all.Elapsed), Pick(one => one.Integral), Pick(one => one.Low), Pick(one => one.High));
    }

    private void Forget(Phase phase, Expr when)
    {
        Expr[] sums =
        [
            squaredGrowth, growthByTime, squaredTime, runGrowth, runTime, runBlocks,
            .. highs.All, .. earlyHighs.All, .. laterHighs.All, .. changes.All,
        ];
        phase.When(when, [.. whole.All, .. sums], [.. whole.Empty, .. Vector(sums.Length, _ => 0)]);
        phase.When(when, [.. lateBlocks.All, .. latestBlocks.All], [.. whole.Empty, .. whole.Empty]);
    }

    /// <summary>Sums over some blocks of a number for each state, and of its square.</summary>
    private sealed record Moments(Expr Count, Expr[] Sum, Expr[] Squares)
    {
        public Expr[] All => [Count, .. Sum, .. Squares];

        public Moments Plus(Expr[] x) =>
            new(Count + 1, Vector(x.Length, i => Sum[i] + x[i]), Vector(x.Length, i => Squares[i] + (x[i] * x[i])));

        public Moments Minus(Moments part) =>
            new(Count - part.Count, Vector(Sum.Length, i => Sum[i] - part.Sum[i]), Vector(Sum.Length, i => Squares[i] - part.Squares[i]));

        public Expr Mean(int i) => Sum[i] / Count;

        public Expr Deviation(int i) => Sqrt(Max((Squares[i] / Count) - (Mean(i) * Mean(i)), 0));
    }
}
