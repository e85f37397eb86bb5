using EcoEpiGpu.Kernels.Classification.Equilibria;
using EcoEpiGpu.Kernels.Classification.Returns;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Attractors;

/// <summary>
/// Recognises a cycle that crosses its section once a period: every state's returns converge, unless it is a dying species.
/// A drift is the change from one return to the next, and is measured against the amplitude.
/// </summary>
internal sealed class CycleTest(Slots slots, Orbit orbit, Section section, Statistics statistics, Method method)
{
    /// <summary>Returns that still do not converge after this many returns may be crossing the section twice a period.</summary>
    private const double ReturnsPerSection = 10;

    /// <summary>Single precision cannot tell a neutral cycle from a slow spiral, so it must see the returns contract by this.</summary>
    private const double SingleContraction = 0.8;

    private readonly Extrapolation extrapolation = new(slots, orbit);
    private readonly Anchoring anchoring = new(slots, orbit, section, statistics);
    private readonly ReturnScaling scaling = new(orbit, statistics);
    private readonly Expr[] last = slots.Add("last return", orbit.Size);
    private readonly Expr lastPeriod = slots.Add("last period");
    private readonly Expr lastGap = slots.Add("last gap");

    // Whole returns on this section before the one being judged; -1 while the next arrival only marks the start of one.
    private readonly Expr returns = slots.Add("returns");

    /// <summary>How far each state moved in the last return. For a dying species, its invasion rate times the period.</summary>
    public Expr[] Drift { get; } = slots.Add("drift", orbit.Size);

    /// <summary>1 for a species that dies out.</summary>
    public Expr[] Dying { get; } = slots.Add("dying", orbit.Size);

    /// <summary>The steps that had been taken when turns were last skipped.</summary>
    public Expr LastJump { get; } = slots.Add("last jump");

    private bool IsDouble => orbit.Precision.IsDouble;

    /// <summary>A smaller oscillation is too easily made or unmade by the integrator's own error.</summary>
    private double LeastAmplitude => IsDouble ? 0.03 : 0.5;

    /// <summary>The largest last drift. A slower drift than this can hide beneath a fast convergence.</summary>
    private double Closure => IsDouble ? 1e-6 : 1e-4;

    /// <summary>The most that all drifts to come may add up to, if they keep shrinking as they have.</summary>
    private double Remainder => IsDouble ? 1e-5 : 3e-4;

    /// <summary>The largest last change in the period. Early returns differ in it even where they end at the same point.</summary>
    private double PeriodClosure => IsDouble ? 1e-3 : 3e-3;

    /// <summary>A drift this small is the integrator's noise, and need not shrink.</summary>
    private double Noise => IsDouble ? 2e-7 : 2e-5;

    /// <summary>Adds to a phase the placing of a new section, from which the evidence starts afresh.</summary>
    public void Anchor(Phase phase)
    {
        var when = anchoring.Renew(phase);
        statistics.Reset(phase, when, 0);
        phase.When(when, last, Vector(orbit.Size, i => scaling.Of(i, orbit.Y[i])));
        phase.When(when, returns, 0);
        extrapolation.Restart(phase, when);
    }

    public Phase Judge(EquilibriumTest equilibrium)
    {
        int n = orbit.Size;
        var dyingTest = new DyingTest(orbit, scaling);
        var ahead = section.TimeToGo;
        var period = statistics.Elapsed + ahead;
        var point = Vector(n, i => scaling.Of(i, orbit.Y[i] + (ahead * orbit.Slope[i])));
        var drift = Vector(n, i => (point[i] - last[i]) / scaling.Unit(i));
        var dying = Vector(n, i => dyingTest.IsDying(i, drift[i], Drift[i]));

        var amplitude = Min(Largest(Vector(n, i => Select(dying[i], 0, scaling.Amplitude(i)))), 1);
        Expr Relative(Expr[] drifts, int i) => Select(dying[i], 0, Abs(drifts[i]) / (amplitude * scaling.Slack(i)));
        var gap = Largest(Vector(n, i => Relative(drift, i)));
        var ratio = gap / lastGap;
        var clear = (returns < 0) | anchoring.IsClear;
        var isCycle = (returns >= 1) & (amplitude >= LeastAmplitude) & clear & IsTrusted(ratio)
            & All(Vector(n, i => Converges(Relative(drift, i), Relative(Drift, i))))
            & (Abs(period - lastPeriod) <= PeriodClosure * period)
            & DyingTest.SameWithoutThem(orbit, dying, drift, period, Remainder, orbit.Time);

        var phase = new Phase(Status.Crossed) { [returns] = returns + 1 };
        phase.Set([.. last, .. Drift, lastGap, lastPeriod], [.. point, .. drift, gap, period]);
        phase.Set(Dying, Vector(n, i => Select(dying[i], 1, 0)));
        var depths = Vector(n, i => orbit.Field.IsSpecies(i) ? Select(scaling.IsGone(i), double.MaxValue, scaling.Depth(i)) : 0);
        var jump = extrapolation.After(phase, Expr.True, drift, depths, amplitude, mayTravel: Expr.True);
        var isSlow = !isCycle & jump.IsSound & (gap > Closure);
        var jumps = isSlow & anchoring.IsCentred;
        var recentres = !clear | (isSlow & !jumps);
        phase.When(recentres, returns, -1);
        extrapolation.Restart(phase, (returns < 0) | recentres | jumps);
        anchoring.AfterReturn(phase, giveUp: (returns >= ReturnsPerSection) & !(ratio < 1) & !isSlow, recentres);
        if (method == Method.RungeKutta4)
            phase[orbit.Strain] = 0;

        phase.Set(
            [statistics.Elapsed, .. statistics.Integral],
            [period, .. statistics.Integral.Zip(statistics.Integrand, (sum, value) => sum + (ahead * value))]);
        statistics.Reset(phase, !isCycle, ahead);

        Jump(phase, jumps, Vector(n, i => point[i] + (jump.Move[i] * scaling.Unit(i))));
        phase.Then(Status.Running);

        var isSmall = All(Vector(n, i => dying[i] | (scaling.AmplitudeAgainstPeak(i) < EquilibriumTest.SpiralAmplitude)));
        equilibrium.Suspect(phase, isSmall & (jump.Multiplier > 0) & IsTrusted(ratio), Log(jump.Multiplier) / period, dying);
        phase.When(isCycle, Status.Cycle);
        return phase;
    }

    private Expr Converges(Expr now, Expr before) => (now <= Noise) | ((now <= Closure) & (now * now <= Remainder * (before - now)));

    // A fixed step's own error must be too small to have made the cycle.
    private Expr IsTrusted(Expr ratio) => (IsDouble ? Expr.True : ratio < SingleContraction)
        & (method == Method.RungeKutta4 ? orbit.Strain < Remainder * Remainder : Expr.True);

    private void Jump(Phase phase, Expr when, Expr[] point)
    {
        var y = Vector(orbit.Size, i => scaling.Coordinate(i, point[i]));
        phase.When(when, [LastJump, .. orbit.Y], [orbit.Steps, .. y]);
        phase.When(when, orbit.Value, Vector(orbit.Size, i => orbit.Field.ValueOf(i, y[i])));
        phase.When(when, orbit.Slope, orbit.System.RatesAt(y, orbit.Time));
        phase.When(when, [.. last, .. statistics.Low, .. statistics.High, statistics.Elapsed, returns], [.. point, .. y, .. y, 0, 0]);
        phase.When(when, statistics.Integral, Vector(statistics.Integral.Length, _ => 0));
    }
}
