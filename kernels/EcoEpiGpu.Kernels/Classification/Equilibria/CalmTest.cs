using EcoEpiGpu.Kernels.Classification.Returns;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Equilibria;

/// <summary>
/// Stops a trajectory with delays that seems to be coming to rest: over a window at least as long as its history, each state has kept to a
/// small and shrinking range, or is scarce and falls steadily; or else it spirals inwards on a small orbit. Whether it is at rest
/// takes the characteristic roots, which the host finds.
/// </summary>
internal sealed class CalmTest(Slots slots, Layout inputs, Orbit orbit, Statistics statistics, Expr clock) : RestTest
{
    /// <summary>How near to rest a history must first seem, in relative terms.</summary>
    public const double UsualReach = 3e-2;

    /// <summary>A window lasts at least this share of all the time so far, and this many steps.</summary>
    private const double WindowShare = 0.15, FewestSteps = 12;

    /// <summary>The most that a range may be of the last window's.</summary>
    private const double Shrinking = 0.8;

    /// <summary>In tolerances: a smaller range may be the integrator's, and need not shrink.</summary>
    private const double Noise = 10;

    /// <summary>
    /// The share by which a dying species' present rate may differ from its mean over the window, or a spiral's from its last.
    /// </summary>
    private const double Steadiness = 0.2;

    /// <summary>The extremes of a turn are known to about 1e-3 of its range, so one must be this share of another to show a rate.</summary>
    private const double ClearShrinking = 0.97;

    private readonly ReturnScaling scaling = new(orbit, statistics);
    private readonly Expr[] low = slots.Add("calm low", orbit.Field.Present), high = slots.Add("calm high", orbit.Field.Present);
    private readonly Expr[] lastRange = slots.Add("last range", orbit.Field.Present);
    private readonly Expr[] lastTop = slots.Add("last top", orbit.Field.Present);
    private readonly Expr began = slots.Add("window began"), stepsBefore = slots.Add("steps before window");
    private readonly Expr spiralRate = slots.Add("spiral rate"), lastRate = slots.Add("last spiral rate");
    private readonly Expr markedAmplitude = slots.Add("marked amplitude"), marked = slots.Add("amplitude marked at");
    private readonly Range reachPlaces = inputs.Add([slots.Adopt(SmallRange), slots.Adopt(Scarcity)]);

    private static Expr SmallRange { get; } = Expr.Variable("slot small range");

    private static Expr Scarcity { get; } = Expr.Variable("slot scarcity");

    public override RestOutputs AddTo(Layout outputs) => new(outputs.Add(spiralRate), Low: outputs.Add(low), High: outputs.Add(high));

    public override void Write(Span<double> row, Reach reach) => (row[reachPlaces][0], row[reachPlaces][1]) = reach;

    public override void Begin(Phase phase) => BeginWindow(phase, Expr.True);

    public override void Watch(Phase phase) => phase.Set([.. low, .. high], [.. low.Zip(orbit.Y, Min), .. high.Zip(orbit.Y, Max)]);

    // The rate is log(A₂/A₁)/(t₂ - t₁), twice running. The amplitude that counts as small shrinks with the reach, so that a spiral which
    // the host has turned down is followed further in.
    public override void NoteReturn(Phase phase, Expr[] dying, Expr isDisturbed)
    {
        var amplitude = Largest(Vector(low.Length, i => Select(dying[i], 0, scaling.AmplitudeAgainstPeak(i))));
        Expr rate = Log(amplitude / markedAmplitude) / (clock - marked), hasShrunk = amplitude < ClearShrinking * markedAmplitude;
        var spirals = hasShrunk & (Abs(rate - lastRate) < Steadiness * -rate) & (2 * (clock - marked) >= orbit.Field.LongestLag)
            & (amplitude < SmallRange * (SpiralAmplitude / UsualReach));
        phase.When(
            hasShrunk | (ClearShrinking * amplitude > markedAmplitude), [markedAmplitude, marked, lastRate], [amplitude, clock, rate]);
        phase.When(isDisturbed, markedAmplitude, 0);
        phase.When(spirals, [spiralRate, .. low, .. high], [rate, .. statistics.Low[..low.Length], .. statistics.High[..low.Length]]);
        phase.When(spirals, Status.Calm);
    }

    public override void Probe(Phase phase)
    {
        Expr elapsed = clock - began, steps = orbit.Steps - stepsBefore;
        var ends = (elapsed >= Max(orbit.Field.LongestLag, WindowShare * clock)) & (steps >= FewestSteps);
        var top = Vector(high.Length, i => scaling.Of(i, high[i]));
        var range = Vector(high.Length, i => (top[i] - scaling.Of(i, low[i])) / (orbit.Field.IsSpecies(i) ? 1 : orbit.TypicalSize(i)));

        // What is nonlinear changes the loss in a window by about the squared range for each step.
        Expr IsStill(int i) => (range[i] < SmallRange)
            & ((range[i] < Noise * orbit.Tolerance) | (range[i] < lastRange[i] * Min(Shrinking, 1 - (2 * steps * range[i] * range[i]))));
        Expr Falls(int i)
        {
            Expr depth = scaling.Of(i, orbit.Peak[i]) - top[i];
            var rate = orbit.Field.Kinds[i] == StateKind.Logarithmic ? orbit.Slope[i] : orbit.Slope[i] / orbit.Y[i];
            var isSteady = Abs((rate * elapsed) + range[i]) < Steadiness * range[i];
            return (depth > -Log(Scarcity)) & (isSteady | ((depth > Thresholds.FadedDepth) & (top[i] < lastTop[i] - 1) & (rate < 0)));
        }

        var isCalm = ends & All(Vector(high.Length, i => IsStill(i) | (orbit.Field.IsSpecies(i) ? Falls(i) : Expr.False)));
        phase.When(ends, [.. lastRange, .. lastTop], [.. range, .. top]);
        BeginWindow(phase, ends & !isCalm);
        phase.When(isCalm, Status.Calm);
    }

    private void BeginWindow(Phase phase, Expr when)
    {
        phase.When(when, [began, stepsBefore], [clock, orbit.Steps]);
        phase.When(when, low, orbit.Y);
        phase.When(when, high, orbit.Y);
    }
}
