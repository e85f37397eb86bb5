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
internal sealed class CycleTest
{
    /// <summary>Returns that still do not converge after this many returns may be crossing the section twice a period.</summary>
    private const double ReturnsPerSection = 10;

    /// <summary>Single precision cannot tell a neutral cycle from a slow spiral, so it must see the returns contract by this.</summary>
    private const double SingleContraction = 0.8;

    /// <summary>Below this gap a turn counts towards the closing of a history.</summary>
    private const double NearGap = 1e-4;

    /// <summary>A turn's error moves a cycle by 1/(1 - μ) times as much, so beyond this μ the tolerance is tightened.</summary>
    private const double WeakMultiplier = 0.999, WeakTolerance = 1e-9;

    private readonly Motion motion;
    private readonly Orbit orbit;
    private readonly SectionMap map;
    private readonly Statistics statistics;
    private readonly Closure closure;
    private readonly bool hasFixedStep;
    private readonly Extrapolation extrapolation;
    private readonly ReturnScaling scaling;
    private readonly LooseApproach? approach;
    private readonly KickTest? kick;
    private readonly Expr[] last;
    private readonly Expr lastPeriod, lastGap;

    // Whole returns on this section before the one being judged; -1 while the next arrival only marks the start of one.
    private readonly Expr returns;

    public CycleTest(
        Slots slots, Motion motion, SectionMap map, Statistics statistics, Closure closure, Method method, Expr loosestTolerance)
    {
        (this.motion, orbit, this.map, this.statistics, this.closure) = (motion, motion.Orbit, map, statistics, closure);
        (hasFixedStep, extrapolation, scaling) = (method == Method.RungeKutta4, new(slots, orbit), new(orbit, statistics));
        (last, Drift, Dying) = (slots.Add("last return", orbit.Size), slots.Add("drift", orbit.Size), slots.Add("dying", orbit.Size));
        (lastPeriod, lastGap, returns, LastSkip) =
            (slots.Add("last period"), slots.Add("last gap"), slots.Add("returns"), slots.Add("last skip"));
        approach = motion.Resumes || hasFixedStep ? null : new(slots, orbit, loosestTolerance);

        // Beside a conserved total the leading exponent is 0.
        Expr[] findings = [statistics.Elapsed, .. statistics.Integral, .. statistics.Low, .. statistics.High, .. Drift, .. Dying];
        kick = motion.Resumes || orbit.Field.HasNeutralDirection ? null : new(slots, orbit, findings);
        Exponent = motion.Resumes ? [] : [kick?.Exponent ?? slots.Add("neutral exponent")];
    }

    /// <summary>How far each state moved in the last return. For a dying species, its invasion rate times the period.</summary>
    public Expr[] Drift { get; }

    /// <summary>1 for a species that dies out.</summary>
    public Expr[] Dying { get; }

    /// <summary>The steps that had been taken when turns were last skipped.</summary>
    public Expr LastSkip { get; }

    /// <summary>The logarithm of the leading multiplier, unless a Floquet pass can take the cycle up and measure it.</summary>
    public Expr[] Exponent { get; }

    private bool IsDouble => orbit.Precision.IsDouble;

    private Expr IsKicked => kick?.IsUnderWay ?? Expr.False;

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

    public void Begin(Phase phase) => approach?.Begin(phase);

    /// <summary>Adds to a phase the placing of a new section, from which the evidence starts afresh.</summary>
    public void Anchor(Phase phase)
    {
        var when = map.Renew(phase);
        phase.When(when, last, Vector(orbit.Size, i => scaling.Of(i, orbit.Y[i])));
        phase.When(when, returns, 0);
        extrapolation.Restart(phase, when);
        approach?.Tighten(phase, when);
    }

    public Phase Judge(RestTest rest)
    {
        var (phase, latest) = (new Phase(Status.Crossed), Latest());
        var isCycle = !IsKicked & Closes(phase, latest);
        phase.Set(
            [returns, .. last, .. Drift, lastGap, lastPeriod], [returns + 1, .. latest.Point, .. latest.Drift, latest.Gap, latest.Period]);
        phase.Set(Dying, Vector(orbit.Size, i => Select(latest.Dying[i], 1, 0)));
        phase.Set([statistics.Elapsed, .. statistics.Integral], [latest.Period, .. latest.Integral]);
        phase.Then(Status.Running);
        var kicked = kick?.Begin(phase, isCycle, scaling, latest.Point, latest.Dying, latest.Amplitude);
        statistics.Reset(phase, kicked is null ? !isCycle : Expr.True, latest.Ahead);

        var skip = Steer(phase, latest, mayMove: !isCycle & !IsKicked);
        kick?.Note(phase, skip);
        var landing = skip.Landing(motion, scaling, latest.Point);
        if (kicked is null)
            MoveTo(phase, skip.IsMade, landing);
        else
            MoveTo(phase, skip.IsMade | isCycle, Vector(orbit.Size, i => Select(isCycle, kicked[i], landing[i])));
        motion.FollowSkip(phase, !isCycle & !IsKicked, latest.Ahead, skip.MultiplesMade);

        // The later of these wins.
        var isSmall = All(Vector(orbit.Size, i => latest.Dying[i] | (scaling.AmplitudeAgainstPeak(i) < RestTest.SpiralAmplitude)));
        var spirals = isSmall & !IsKicked & !isCycle & (skip.Multiplier > 0) & IsTrusted(latest);
        rest.Suspect(phase, spirals, Log(skip.Multiplier) / latest.Period, latest.Dying);
        rest.NoteReturn(phase, latest.Dying, skip.IsMade | (phase[returns] < 0) | IsKicked);
        phase.When(kick is null ? isCycle : Expr.False, Status.Cycle);
        kick?.Judge(phase, scaling, latest.Point);
        return phase;
    }

    private Return Latest()
    {
        var (n, ahead, dyingTest) = (orbit.Size, map.Section.TimeToGo, new DyingTest(orbit, scaling));
        var point = Vector(n, i => scaling.Of(i, orbit.Y[i] + (ahead * orbit.Slope[i])));
        var drift = Vector(n, i => (point[i] - last[i]) / scaling.Unit(i));
        var dying = Vector(n, i => dyingTest.IsDying(i, drift[i], Drift[i]));
        var amplitude = Min(Largest(Vector(n, i => Select(dying[i], 0, scaling.Amplitude(i)))), 1);
        Expr[] Relative(Expr[] drifts) => Vector(n, i => Select(dying[i], 0, Abs(drifts[i]) / (amplitude * scaling.Slack(i))));
        Expr[] integral = [.. statistics.Integral.Zip(statistics.Integrand, (sum, value) => sum + (ahead * value))];
        return new(ahead, statistics.Elapsed + ahead, integral, point, drift, dying, amplitude, Relative(drift), Relative(Drift));
    }

    private Expr Closes(Phase phase, Return latest)
    {
        Expr Converges(Expr now, Expr before) => (now <= Noise) | ((now <= LastDrift) & (now * now <= Remainder * (before - now)));
        var signature = closure.Signature(latest.Period, latest.Integral);
        return (returns >= 1) & (latest.Amplitude >= LeastAmplitude) & map.Anchoring.IsClear & IsTrusted(latest)
            & (approach?.IsTight ?? Expr.True)
            & All(latest.Gaps.Zip(latest.GapsBefore, Converges)) & (Abs(latest.Period - lastPeriod) <= PeriodClosure * latest.Period)
            & closure.Holds(phase, signature, Expr.True, latest.Gap < NearGap, latest.Period)
            & DyingTest.SameWithoutThem(orbit, latest.Dying, latest.Drift, latest.Period, Remainder, orbit.Time);
    }

    // A fixed step's own error must be too small to have made the cycle.
    private Expr IsTrusted(Return latest) => (IsDouble ? Expr.True : latest.Gap / lastGap < SingleContraction)
        & (hasFixedStep ? orbit.Strain < Remainder * Remainder : Expr.True);

    // Chooses the next return's section and tolerance, and whether to skip ahead first.
    private Skip Steer(Phase phase, Return latest, Expr mayMove)
    {
        var (anchoring, gap) = (map.Anchoring, latest.Gap);
        var depths = Vector(orbit.Size, i => orbit.Field.IsSpecies(i) ? Select(scaling.IsGone(i), double.MaxValue, scaling.Depth(i)) : 0);
        var skip = extrapolation.After(phase, Expr.True, latest.Drift, depths, latest.Amplitude, mayTravel: Expr.True);
        var isSlow = mayMove & skip.IsMade & (gap > LastDrift) & motion.CanSkip;
        skip = skip with { IsMade = isSlow & anchoring.IsCentred };
        var isFar = approach is null ? Expr.False : (returns >= 1) & (gap > LooseApproach.FarGap);
        var recentres = mayMove & (returns >= 0) & (!anchoring.IsClear | (!anchoring.IsCentred & (isSlow | isFar)));
        phase.When(recentres, returns, -1);
        extrapolation.Restart(phase, (returns < 0) | recentres | skip.IsMade);
        closure.BeginTurn(phase, Expr.True, closure.Signature(latest.Period, latest.Integral), skip.IsMade);
        anchoring.AfterReturn(phase, giveUp: mayMove & (returns >= ReturnsPerSection) & !(gap / lastGap < 1) & !isSlow, recentres);
        if (hasFixedStep)
            phase[orbit.Strain] = 0;
        var arrives = skip.IsMade & Equal(skip.Turns, 0);
        if (IsDouble)
            phase.When(arrives & (skip.Multiplier > WeakMultiplier), orbit.Tolerance, Min(orbit.Tolerance, WeakTolerance));
        approach?.Choose(phase, Select(mayMove & (returns >= 0), gap * latest.Amplitude, 0), arrives);

        statistics.Reset(phase, skip.IsMade, motion.SkipsFrom(latest.Ahead, 0));
        phase.When(skip.IsMade, [LastSkip, returns, .. last], [orbit.Steps, 0, .. skip.Landed(scaling, latest.Point)]);
        return skip;
    }

    private void MoveTo(Phase phase, Expr when, Expr[] y)
    {
        phase.When(
            when, [.. orbit.Y, .. orbit.Slope, .. statistics.Low, .. statistics.High], [.. y, .. orbit.SlopeAt(y, orbit.Time), .. y, .. y]);
        phase.When(when, orbit.Value, Vector(orbit.Size, i => orbit.Field.ValueOf(i, y[i])));
    }

    /// <summary>The return that has just ended, so far ahead. Its gaps are its drifts as shares of the amplitude.</summary>
    private sealed record Return(
        Expr Ahead, Expr Period, Expr[] Integral, Expr[] Point, Expr[] Drift, Expr[] Dying, Expr Amplitude, Expr[] Gaps, Expr[] GapsBefore)
    {
        public Expr Gap => Largest(Gaps);
    }
}
