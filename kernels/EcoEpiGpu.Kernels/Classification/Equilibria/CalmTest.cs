using EcoEpiGpu.Kernels.Classification.Returns;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Equilibria;

/// <summary>
/// Stops a trajectory with delays that seems to be coming to rest: over a window at least as long as its history, each state has kept to a
/// small and shrinking range, or is scarce and falls steadily. Whether it is so takes the characteristic roots, which the host finds.
/// </summary>
internal sealed class CalmTest(Slots slots, Orbit orbit, History history, ReturnScaling scaling)
{
    /// <summary>A window lasts at least this share of all the time so far, and this many steps.</summary>
    private const double WindowShare = 0.15, FewestSteps = 12;

    /// <summary>The most that a range may be of the last window's.</summary>
    private const double Shrinking = 0.8;

    /// <summary>In tolerances: a smaller range may be the integrator's, and need not shrink.</summary>
    private const double Noise = 10;

    /// <summary>The share by which a dying species' present rate may differ from its mean over the window.</summary>
    private const double Steadiness = 0.2;

    private readonly Expr[] lastRange = slots.Add("last range", orbit.Field.Present);
    private readonly Expr[] lastHigh = slots.Add("last high", orbit.Field.Present);
    private readonly Expr began = slots.Add("window began"), stepsBefore = slots.Add("steps before window");

    /// <summary>The largest range that counts as small, and the largest share of its peak that counts as scarce.</summary>
    public Expr Reach { get; } = slots.Add("calm reach");

    /// <summary>Of each coordinate that is not delayed, in the window.</summary>
    public Expr[] Low { get; } = slots.Add("calm low", orbit.Field.Present);

    public Expr[] High { get; } = slots.Add("calm high", orbit.Field.Present);

    public void Begin(Phase phase, Expr when)
    {
        phase.When(when, [began, stepsBefore], [history.Clock, orbit.Steps]);
        phase.When(when, Low, orbit.Y);
        phase.When(when, High, orbit.Y);
    }

    /// <summary>Adds to the phase that takes steps.</summary>
    public void Watch(Phase phase) => phase.Set([.. Low, .. High], [.. Low.Zip(orbit.Y, Min), .. High.Zip(orbit.Y, Max)]);

    public void Review(Phase phase)
    {
        Expr elapsed = history.Clock - began, steps = orbit.Steps - stepsBefore;
        var ends = (elapsed >= Max(orbit.Field.LongestLag, WindowShare * history.Clock)) & (steps >= FewestSteps);
        var high = Vector(High.Length, i => scaling.Of(i, High[i]));
        var range = Vector(High.Length, i => (high[i] - scaling.Of(i, Low[i])) / (orbit.Field.IsSpecies(i) ? 1 : orbit.TypicalSize(i)));

        // What is nonlinear changes the loss in a window by about the squared range for each step.
        Expr IsStill(int i) => (range[i] < Reach)
            & ((range[i] < Noise * orbit.Tolerance) | (range[i] < lastRange[i] * Min(Shrinking, 1 - (2 * steps * range[i] * range[i]))));
        Expr Falls(int i)
        {
            Expr depth = scaling.Of(i, orbit.Peak[i]) - high[i];
            var rate = orbit.Field.Kinds[i] == StateKind.Logarithmic ? orbit.Slope[i] : orbit.Slope[i] / orbit.Y[i];
            var isSteady = Abs((rate * elapsed) + range[i]) < Steadiness * range[i];
            return (depth > -Log(Reach)) & (isSteady | ((depth > Thresholds.FadedDepth) & (high[i] < lastHigh[i] - 1) & (rate < 0)));
        }

        var isCalm = ends & All(Vector(High.Length, i => IsStill(i) | (orbit.Field.IsSpecies(i) ? Falls(i) : Expr.False)));
        phase.When(ends, [.. lastRange, .. lastHigh], [.. range, .. high]);
        Begin(phase, ends & !isCalm);
        phase.When(isCalm, Status.Calm);
    }
}
