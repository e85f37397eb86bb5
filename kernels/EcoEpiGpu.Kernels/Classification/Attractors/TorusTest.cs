using EcoEpiGpu.Kernels.Classification.Returns;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Attractors;

/// <summary>
/// Recognises a torus: neighbours neither part nor meet, and two windows of returns have the same centre and thickness. The means are
/// weighted by a smooth bump, which makes them converge fast on a torus and nowhere else (Das et al., 2017).
/// </summary>
internal sealed class TorusTest(Slots slots, Orbit orbit, Statistics statistics, Pace pace)
{
    /// <summary>In returns. Each is longer than the last, since a torus near a resonance is filled slowly.</summary>
    private const double FirstWindow = 512, Lengthening = 1.5;

    /// <summary>The first window holds the transient, and is compared with none.</summary>
    private const double FewestWindows = 2;

    /// <summary>In e-folds, over both windows.</summary>
    private const double MostParting = 3;

    /// <summary>The share of the thickness by which the two may differ. A slow spiral onto a cycle shrinks by more.</summary>
    private const double Steadiness = 1e-3;

    /// <summary>Anything thinner may be the integrator's noise about a point or a cycle.</summary>
    private const double LeastThickness = 1e-4;

    /// <summary>
    /// A slow approach to a long cycle keeps its thickness too, but stays by a few points. So the gap of the nearest return, added up
    /// over all returns so far, must have covered this share of the thickness, or the larger one if a cycle seems to be closing.
    /// </summary>
    private const double LeastFilling = 0.5, ClearFilling = 4;

    /// <summary>The share by which a dying species' rate may differ between them.</summary>
    private const double SteadyLoss = 0.1;

    private readonly Segment window = Segment.In(slots, "window", statistics);
    private readonly Expr[] last = slots.Add("last point", orbit.Size), centre = slots.Add("centre", orbit.Size);
    private readonly Expr[] start = slots.Add("window start", orbit.Size);
    private readonly Expr[] centreBefore = slots.Add("centre before", orbit.Size), lossBefore = slots.Add("loss before", orbit.Size);
    private readonly Expr[] weighted = slots.Add("weighted sums", 2 + statistics.Integral.Length);
    private readonly Expr returns = slots.Add("returns in window"), length = slots.Add("window length"), windows = slots.Add("windows");
    private readonly Expr[] squares = slots.Add("squared strides", orbit.Size), gapScales = slots.Add("gap scales", orbit.Size);
    private readonly Expr weights = slots.Add("weights");
    private readonly Expr nearest = slots.Add("squared nearest return"), allReturns = slots.Add("returns in all windows");
    private readonly Expr thicknessBefore = slots.Add("thickness before"), growthBefore = slots.Add("growth before");

    public Expr IsInFirstWindow => windows < 1;

    /// <summary>The returns to the end of its window, once the phase has run.</summary>
    public Expr ReturnsLeft(Phase phase) => phase[length] - phase[returns];

    public void Restart(Phase phase, Expr when)
    {
        phase.When(when, [length, windows, allReturns], [FirstWindow, 0, 0]);
        Begin(phase, when);
    }

    /// <summary>A <see cref="NoteReturn"/>, which adds to the weighted sums.</summary>
    public void Note(Phase phase, Expr when, Expr[] point, Expr earlier, Segment unjudged)
    {
        var along = (earlier / length) + ((returns + 0.5) / length);
        var bump = along - (along * along);
        Expr weight = Pow(bump, 4), slope = Pow(bump, 3) * (along - 0.5);
        var gap = Vector(orbit.Size, i => (point[i] - start[i]) * gapScales[i]);
        phase.When(when, [weights, .. last], [weights + weight, .. point]);
        phase.When(when & (along > 1 / length), nearest, Min(Dot(gap, gap), nearest));
        phase.When(when, squares, Vector(orbit.Size, i => squares[i] + (weight * Pow(point[i] - last[i], 2))));
        phase.When(when, centre, Vector(orbit.Size, i => centre[i] + (weight * point[i])));

        // Summed by parts, so that running totals serve.
        var whole = window.Then(unjudged);
        Expr[] totals = [whole.Elapsed, whole.Growth, .. whole.Integral];
        phase.When(when, weighted, Vector(weighted.Length, k => weighted[k] + (slope * totals[k])));
    }

    /// <summary>Judges the returns noted so far. The rates of dying species are checked at the given times.</summary>
    public Attractor Judge(Phase phase, PoincareReturn latest, Expr[] times, Expr seemsToClose)
    {
        int n = orbit.Size;
        var whole = window.Then(latest.Segment);
        var faded = Vector(n, i => latest.IsGone(i, whole.High) | (latest.Depth(i, whole.High[i]) > Thresholds.FadedDepth));
        Expr Unit(int i) => orbit.Field.IsSpecies(i) ? 1 : orbit.TypicalSize(i);
        phase.Set([returns, allReturns, .. window.All], [returns + latest.Count, allReturns + latest.Count, .. whole.All]);

        var ends = returns + latest.Count >= length;
        var thickness = Sqrt(Sum(Vector(n, i => Select(faded[i], 0, squares[i] / Pow(Unit(i), 2)))) / weights);
        Expr[] mean = Vector(n, i => centre[i] / weights), change = Vector(n, i => latest.Point[i] - start[i]);
        var loss = Vector(n, i => change[i] / whole.Elapsed);
        var dying = Vector(n, i => latest.IsGone(i, whole.High) | (orbit.Field.Kinds[i] != StateKind.Logarithmic ? Expr.False
            : faded[i] & ((Abs(loss[i] - lossBefore[i]) < -SteadyLoss * loss[i]) | orbit.Field.Hastens(loss[i], lossBefore[i]))));
        var holds = ends & (windows >= FewestWindows) & (Abs(whole.Growth) + Abs(growthBefore) < MostParting)
            & (thickness > LeastThickness) & (Abs(thickness - thicknessBefore) < Steadiness * thickness)
            & (allReturns * Sqrt(nearest) > Select(seemsToClose, ClearFilling, LeastFilling) * thickness)
            & All(Vector(n, i => dying[i] | (!faded[i] & (Abs(mean[i] - centreBefore[i]) < Steadiness * thickness * Unit(i)))))
            & All(times.Select(t => DyingTest.SameWithoutThem(orbit, dying, change, whole.Elapsed, Steadiness * FirstWindow, t)));

        phase.When(ends, [windows, length], [windows + 1, Min(Floor(Lengthening * length), pace.LongestWindow)]);
        phase.When(ends, [thicknessBefore, growthBefore], [thickness, whole.Growth]);
        phase.When(ends, [.. centreBefore, .. lossBefore, .. start], [.. mean, .. loss, .. latest.Point]);
        phase.When(ends, gapScales, Vector(n, i => Select(latest.Depth(i, orbit.Y[i]) > Thresholds.FadedDepth, 0, 1 / Unit(i))));
        Begin(phase, ends);
        Expr[] smoothed = [.. weighted.Select(sum => sum * (whole.Elapsed / weighted[0]))];
        var measured = whole with { Growth = smoothed[1], Integral = smoothed[2..] };
        return new Attractor(holds, measured, dying, change, MostParting / whole.Elapsed);
    }

    private void Begin(Phase phase, Expr when)
    {
        Expr[] sums = [returns, weights, .. squares, .. centre, .. weighted];
        phase.When(when, [nearest, .. sums, .. window.All], [double.MaxValue, .. Vector(sums.Length, _ => 0), .. window.Empty]);
    }
}
