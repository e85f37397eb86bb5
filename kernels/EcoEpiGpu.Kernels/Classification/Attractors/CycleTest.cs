using EcoEpiGpu.Kernels.Classification.Equilibria;
using EcoEpiGpu.Kernels.Classification.Returns;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Motions;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Attractors;

/// <summary>
/// Recognises a cycle that crosses its section once a period: every state's returns converge, unless it is a dying species.
/// Drifts d₁, d₂ that shrink geometrically leave d₂²/(d₁ - d₂) to come, which is measured against the amplitude.
/// </summary>
internal sealed class CycleTest(Slots slots, Motion motion, SectionMap map, Statistics statistics, Closure closure, Method method)
{
    /// <summary>Returns that still do not converge after this many returns may be crossing the section twice a period.</summary>
    private const double ReturnsPerSection = 10;

    /// <summary>Single precision cannot tell a neutral cycle from a slow spiral, so it must see the returns contract by this.</summary>
    private const double SingleContraction = 0.8;

    /// <summary>Below this gap a turn counts towards the closing of a history.</summary>
    private const double NearGap = 1e-4;

    private readonly Orbit orbit = motion.Orbit;
    private readonly Extrapolation extrapolation = new(slots, motion.Orbit);
    private readonly ReturnScaling scaling = new(motion.Orbit, statistics);
    private readonly DriftMultiplier? multiplier = motion.Resumes ? null : new(slots, motion.Orbit);
    private readonly Expr[] last = slots.Add("last return", motion.Orbit.Size);
    private readonly Expr lastPeriod = slots.Add("last period");
    private readonly Expr lastGap = slots.Add("last gap");

    // Whole returns on this section before the one being judged; -1 while the next arrival only marks the start of one.
    private readonly Expr returns = slots.Add("returns");

    /// <summary>How far each state moved in the last return. For a dying species, its invasion rate times the period.</summary>
    public Expr[] Drift { get; } = slots.Add("drift", motion.Orbit.Size);

    /// <summary>1 for a species that dies out.</summary>
    public Expr[] Dying { get; } = slots.Add("dying", motion.Orbit.Size);

    /// <summary>The steps that had been taken when turns were last skipped.</summary>
    public Expr LastSkip { get; } = slots.Add("last skip");

    /// <summary>The logarithm of the leading multiplier, unless a Floquet pass can take the cycle up and measure it.</summary>
    public Expr[] Exponent => multiplier is null ? [] : [multiplier.Exponent];

    private bool IsDouble => orbit.Precision.IsDouble;

    /// <summary>A smaller oscillation is too easily made or unmade by the integrator's own error.</summary>
    private double LeastAmplitude => IsDouble ? 0.03 : 0.5;

    /// <summary>The largest last drift. A slower drift than this can hide beneath a fast convergence.</summary>
    private double LastDrift => IsDouble ? 1e-6 : 1e-4;

    /// <summary>The most that all drifts to come may add up to, if they keep shrinking as they have.</summary>
    private double Remainder => IsDouble ? 1e-5 : 3e-4;

    /// <summary>The largest last change in the period. Early returns differ in it even where they end at the same point.</summary>
    private double PeriodClosure => IsDouble ? 1e-3 : 3e-3;

    /// <summary>A drift this small is the integrator's noise, and need not shrink.</summary>
    private double Noise => IsDouble ? 2e-7 : 2e-5;

    /// <summary>Adds to a phase the placing of a new section, from which the evidence starts afresh.</summary>
    public void Anchor(Phase phase)
    {
        var when = map.Renew(phase);
        phase.When(when, last, Vector(orbit.Size, i => scaling.Of(i, orbit.Y[i])));
        phase.When(when, returns, 0);
        extrapolation.Restart(phase, when);
    }

    public Phase Judge(RestTest rest)
    {
        var (n, anchoring, dyingTest, phase) = (orbit.Size, map.Anchoring, new DyingTest(orbit, scaling), new Phase(Status.Crossed));
        var ahead = map.Section.TimeToGo;
        var period = statistics.Elapsed + ahead;
        Expr[] integral = [.. statistics.Integral.Zip(statistics.Integrand, (sum, value) => sum + (ahead * value))];
        var point = Vector(n, i => scaling.Of(i, orbit.Y[i] + (ahead * orbit.Slope[i])));
        var drift = Vector(n, i => (point[i] - last[i]) / scaling.Unit(i));
        var dying = Vector(n, i => dyingTest.IsDying(i, drift[i], Drift[i]));

        var amplitude = Min(Largest(Vector(n, i => Select(dying[i], 0, scaling.Amplitude(i)))), 1);
        Expr Relative(Expr[] drifts, int i) => Select(dying[i], 0, Abs(drifts[i]) / (amplitude * scaling.Slack(i)));
        Expr gap = Largest(Vector(n, i => Relative(drift, i))), ratio = gap / lastGap, signature = closure.Signature(period, integral);
        var clear = (returns < 0) | anchoring.IsClear;
        var isCycle = (returns >= 1) & (amplitude >= LeastAmplitude) & clear & IsTrusted(ratio)
            & All(Vector(n, i => Converges(Relative(drift, i), Relative(Drift, i))))
            & (Abs(period - lastPeriod) <= PeriodClosure * period) & closure.Holds(phase, signature, Expr.True, gap < NearGap, period)
            & DyingTest.SameWithoutThem(orbit, dying, drift, period, Remainder, orbit.Time);

        phase.Set([returns, .. last, .. Drift, lastGap, lastPeriod], [returns + 1, .. point, .. drift, gap, period]);
        phase.Set(Dying, Vector(n, i => Select(dying[i], 1, 0)));
        var depths = Vector(n, i => orbit.Field.IsSpecies(i) ? Select(scaling.IsGone(i), double.MaxValue, scaling.Depth(i)) : 0);
        var skip = extrapolation.After(phase, Expr.True, drift, depths, amplitude, mayTravel: Expr.True);
        multiplier?.Add(phase, skip, amplitude);
        var isSlow = !isCycle & skip.IsMade & (gap > LastDrift) & motion.CanSkip;
        skip = skip with { IsMade = isSlow & anchoring.IsCentred };
        var recentres = !clear | (isSlow & !skip.IsMade);
        phase.When(recentres, returns, -1);
        extrapolation.Restart(phase, (returns < 0) | recentres | skip.IsMade);
        closure.BeginTurn(phase, Expr.True, signature, skip.IsMade);
        anchoring.AfterReturn(phase, giveUp: (returns >= ReturnsPerSection) & !(ratio < 1) & !isSlow, recentres);
        if (method == Method.RungeKutta4)
            phase[orbit.Strain] = 0;

        phase.Set([statistics.Elapsed, .. statistics.Integral], [period, .. integral]);
        statistics.Reset(phase, !isCycle, ahead);
        phase.Then(Status.Running);
        Make(phase, skip, point, ahead);

        var isSmall = All(Vector(n, i => dying[i] | (scaling.AmplitudeAgainstPeak(i) < RestTest.SpiralAmplitude)));
        rest.Suspect(phase, isSmall & (skip.Multiplier > 0) & IsTrusted(ratio), Log(skip.Multiplier) / period, dying);
        phase.When(isCycle, Status.Cycle);
        if (!orbit.Field.HasNeutralDirection)
            phase.When(isCycle & Any(Exponent.Select(exponent => Equal(phase[exponent], 0))), Status.HandedOn);
        return phase;
    }

    private Expr Converges(Expr now, Expr before) => (now <= Noise) | ((now <= LastDrift) & (now * now <= Remainder * (before - now)));

    // A fixed step's own error must be too small to have made the cycle.
    private Expr IsTrusted(Expr ratio) => (IsDouble ? Expr.True : ratio < SingleContraction)
        & (method == Method.RungeKutta4 ? orbit.Strain < Remainder * Remainder : Expr.True);

    private void Make(Phase phase, Skip skip, Expr[] point, Expr ahead)
    {
        var (when, y) = (skip.IsMade, skip.Landing(motion, scaling, point));
        statistics.Reset(phase, when, motion.SkipsFrom(ahead, 0));
        phase.When(when, [LastSkip, returns, .. last], [orbit.Steps, 0, .. skip.Landed(scaling, point)]);
        phase.When(when, [.. orbit.Y, .. orbit.Slope, .. statistics.Low, .. statistics.High], [.. y, .. orbit.SlopeAt(y, orbit.Time), .. y, .. y]);
        phase.When(when, orbit.Value, Vector(orbit.Size, i => orbit.Field.ValueOf(i, y[i])));
        motion.FollowSkip(phase, Expr.True, ahead, skip.MultiplesMade);
    }
}
