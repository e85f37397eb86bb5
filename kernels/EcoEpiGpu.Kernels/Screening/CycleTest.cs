using EcoEpiGpu.Kernels.Dynamics;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators;
using EcoEpiGpu.Kernels.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Screening;

/// <summary>
/// Recognises a cycle that crosses its section once a period: every state's returns converge, or else it is a species that
/// loses the same share on every lap, and would at any lower density. Drifts are relative, and measured against the swing.
/// </summary>
internal sealed class CycleTest(Slots slots, Orbit orbit, Section section, Tally tally, Method method)
{
    /// <summary>The first section is placed once the fastest transients are over.</summary>
    private const double FirstAnchor = 40;

    /// <summary>A section is given up if no return comes within the larger of this many steps and <see cref="WaitGrowth"/> × all so far.</summary>
    private const double ShortestWait = 320;
    private const double WaitGrowth = 1.5;

    /// <summary>Returns that still do not converge after this many laps may be crossing the section twice a period.</summary>
    private const double LapsPerSection = 10;

    /// <summary>A dying species must be this many e-folds below its peak, and lose at least <see cref="LeastLoss"/> a lap.</summary>
    private const double DyingDepth = 14;
    private const double LeastLoss = 1e-3;

    /// <summary>The share by which its loss may differ from lap to lap, and from the loss at zero density.</summary>
    private const double Steadiness = 0.02;

    /// <summary>
    /// The orbit must pass the section by this share of its swing on both sides. A grazed section can be stepped over on
    /// every other lap, which would double the period.
    /// </summary>
    private const double Clearance = 0.03;

    /// <summary>Two successive contractions this close give the Floquet multiplier.</summary>
    private const double RatioAgreement = 0.03;

    /// <summary>But only while the drifts are this many times the noise.</summary>
    private const double ClearOfNoise = 10;

    /// <summary>
    /// Returns that contract by a ratio steady to this share of its distance from 1 are extrapolated to their limit, if that
    /// is within <see cref="LongestJump"/> of the swing. Near a fold this falls short of the limit, so it passes no ghost.
    /// </summary>
    private const double JumpAgreement = 0.1;
    private const double LongestJump = 0.03;

    private readonly Expr[] last = slots.Add("last return", orbit.Size);
    private readonly Expr laps = slots.Add("laps");
    private readonly Expr due = slots.Add("due");
    private readonly Expr wait = slots.Add("wait");
    private readonly Expr gap = slots.Add("gap");
    private readonly Expr lastPeriod = slots.Add("last period");
    private readonly Expr ratio = slots.Add("ratio");

    /// <summary>How far each state moved in the last lap. For a dying species, its invasion rate times the period.</summary>
    public Expr[] Drift { get; } = slots.Add("drift", orbit.Size);

    /// <summary>1 for a species that dies out.</summary>
    public Expr[] Dying { get; } = slots.Add("dying", orbit.Size);

    /// <summary>The leading multiplier's size, or 0 if the returns did not show it.</summary>
    public Expr Multiplier { get; } = slots.Add("multiplier");

    private bool IsDouble => orbit.Precision.IsDouble;

    /// <summary>A smaller oscillation is too easily made or unmade by the integrator's own error.</summary>
    private double LeastSwing => IsDouble ? 0.03 : 0.5;

    /// <summary>The largest last drift. A slower drift than this can hide beneath a fast convergence.</summary>
    private double Closure => IsDouble ? 1e-6 : 1e-4;

    /// <summary>The most that all drifts to come may add up to, if they keep shrinking as they have.</summary>
    private double Remainder => IsDouble ? 1e-5 : 3e-4;

    /// <summary>The largest last change in the period. Early laps differ in it even where they end at the same point.</summary>
    private double PeriodClosure => IsDouble ? 1e-3 : 3e-3;

    /// <summary>A drift this small is the integrator's noise, and need not shrink.</summary>
    private double Noise => IsDouble ? 2e-7 : 2e-5;

    /// <summary>Adds to a phase the placing of a new section, across the state that is moving most.</summary>
    public void Anchor(Phase phase)
    {
        var when = orbit.Steps >= Max(due, FirstAnchor);
        var speed = Vector(orbit.Size, i => Abs(orbit.Slope[i]) * (orbit.Field.Kinds[i] == StateKind.Logarithmic
            ? Population(orbit.Y[i] - orbit.Peak[i])
            : 1 / orbit.Yardstick(i)));
        var fastest = Vector(orbit.Size, i => speed[i] >= Largest(speed));
        section.Anchor(phase, when, Vector(orbit.Size, i => Select(fastest[i] & !Any(fastest[..i]), Select(orbit.Slope[i] < 0, -1, 1), 0)));
        tally.Reset(phase, when, 0);
        phase.When(when, last, Vector(orbit.Size, i => Gauge(i, orbit.Y[i])));
        var patience = Max(WaitGrowth * orbit.Steps, ShortestWait);
        phase.When(when, [laps, wait, due, ratio, Multiplier], [0, patience, orbit.Steps + patience, 0, 0]);
    }

    public Phase Judge()
    {
        int n = orbit.Size;
        var phase = new Phase(Status.Crossed) { [laps] = laps + 1 };
        var ahead = section.TimeToGo;
        var period = tally.Elapsed + ahead;
        var point = Vector(n, i => Gauge(i, orbit.Y[i] + (ahead * orbit.Slope[i])));
        var drift = Vector(n, i => (point[i] - last[i]) / Extent(i));
        var dying = Vector(n, i => IsDying(i, drift[i]));

        var swing = Min(Largest(Vector(n, i => Select(dying[i], 0, Swing(i)))), 1);
        Expr Relative(Expr[] drifts, int i) => Select(dying[i], 0, Abs(drifts[i]) / (swing * Slack(i)));
        var newGap = Largest(Vector(n, i => Relative(drift, i)));
        var converged = All(Vector(n, i => Converges(Relative(drift, i), Relative(Drift, i))));
        var newRatio = newGap / gap;
        // Single precision cannot tell a neutral cycle from a slow spiral, so it must see the returns contract.
        var trusted = (IsDouble ? Expr.True : newRatio < 0.8) & (method == Method.RungeKutta4 ? orbit.Strain < Remainder * Remainder : Expr.True);
        var steady = Abs(period - lastPeriod) <= PeriodClosure * period;
        var clear = (laps < 0) | All(Vector(n, i => Equal(section.Normal[i], 0) | IsClear(i)));
        var isCycle = (laps >= 1) & (swing >= LeastSwing) & converged & steady & clear & trusted & SameOnFace(dying, drift, period);

        phase.Set(last, point);
        phase.Set(Drift, drift);
        phase.Set(Dying, Vector(n, i => Select(dying[i], 1, 0)));
        phase.Set([gap, ratio, lastPeriod], [newGap, newRatio, period]);
        var agrees = Abs(newRatio - ratio) < RatioAgreement * Min(ratio, 1 - ratio);
        phase.When((laps >= 2) & agrees & (newGap > ClearOfNoise * Noise), Multiplier, newRatio);
        phase[due] = Select((laps >= LapsPerSection) & !(newRatio < 1), 0, orbit.Steps + wait);
        if (method == Method.RungeKutta4)
            phase[orbit.Strain] = 0;

        phase.Set([tally.Elapsed, .. tally.Integral], [period, .. Vector(n, i => tally.Integral[i] + (ahead * orbit.Value[i]))]);
        tally.Reset(phase, !isCycle, ahead);

        // The next arrival on a moved section only marks the start of a lap.
        section.MoveTo(phase, !clear, Vector(n, i => 0.5 * (tally.Low[i] + tally.High[i])));
        phase.When(!clear, laps, -1);

        var onwards = Sum(Vector(n, i => Select(dying[i], 0, drift[i] * Drift[i]))) > 0;
        var lapsToCome = newRatio / (1 - newRatio);
        var jumps = !isCycle & clear & (laps >= 2) & onwards & (Abs(newRatio - ratio) < JumpAgreement * (1 - newRatio))
            & (newGap * lapsToCome < LongestJump) & (newGap > Closure);
        Jump(phase, jumps, Vector(n, i => point[i] + Select(dying[i], 0, lapsToCome * drift[i] * Extent(i))));
        phase.Then(Status.Running);
        phase.When(isCycle, Status.Cycle);
        return phase;
    }

    // The evidence starts afresh from the new point.
    private void Jump(Phase phase, Expr when, Expr[] point)
    {
        var y = Vector(orbit.Size, i => orbit.Field.Kinds[i] == StateKind.Absorbing ? Select(orbit.IsAbsent(i), 0, Exp(point[i])) : point[i]);
        phase.When(when, orbit.Y, y);
        phase.When(when, orbit.Value, Vector(orbit.Size, i => orbit.Field.ValueOf(i, y[i])));
        phase.When(when, orbit.Slope, orbit.System.RatesAt(y, orbit.Time));
        phase.When(when, [.. last, .. tally.Low, .. tally.High, tally.Elapsed, laps], [.. point, .. y, .. y, 0, 0]);
        phase.When(when, tally.Integral, Vector(orbit.Size, _ => 0));
    }

    private Expr Converges(Expr now, Expr before) => (now <= Noise) | ((now <= Closure) & (now * now <= Remainder * (before - now)));

    // The coordinate in which returns are compared: a logarithm for every species.
    private Expr Gauge(int i, Expr y) => orbit.Field.Kinds[i] == StateKind.Absorbing ? Log(Max(y, orbit.Trace)) : y;

    private Expr Extent(int i) => orbit.Field.IsSpecies(i) ? 1 : Max(Max(-tally.Low[i], tally.High[i]), Thresholds.FreeFloor * orbit.Yardstick(i));

    private Expr Slack(int i) => orbit.Field.Kinds[i] == StateKind.Logarithmic ? ErrorNorm.Slack(orbit.Y[i], tally.High[i]) : 1;

    private Expr Swing(int i) => (tally.High[i] - tally.Low[i]) / (orbit.Field.Kinds[i] == StateKind.Absorbing ? tally.High[i] : Extent(i));

    private Expr IsClear(int i)
    {
        var range = tally.High[i] - tally.Low[i];
        var margin = Clearance * (orbit.Field.Kinds[i] == StateKind.Logarithmic ? Min(range, 1) : range);
        return (orbit.Y[i] >= tally.Low[i] + margin) & (orbit.Y[i] <= tally.High[i] - margin);
    }

    private Expr IsDying(int i, Expr drift)
    {
        if (!orbit.Field.IsSpecies(i))
            return Expr.False;
        var gone = orbit.Field.Kinds[i] == StateKind.Absorbing ? tally.High[i] <= Math.Pow(orbit.Trace, 0.8) : orbit.IsAbsent(i);
        var deep = Gauge(i, tally.High[i]) < Gauge(i, orbit.Peak[i]) - DyingDepth;
        return gone | (deep & (drift < -LeastLoss) & (Abs(drift - Drift[i]) < Steadiness * -drift * Min(-drift, 1)));
    }

    // A steady loss proves nothing if a refuge or a trickle of immigrants waits further down; and until the survivors
    // no longer feel the dying, the cycle is not yet theirs.
    private Expr SameOnFace(Expr[] dying, Expr[] drift, Expr period)
    {
        var kinds = orbit.Field.Kinds;
        var face = Vector(orbit.Size, i =>
            Select(dying[i], kinds[i] == StateKind.Logarithmic ? orbit.Y[i] + (2 * orbit.Precision.NegligibleLog) : 0, orbit.Y[i]));
        var slope = orbit.System.RatesAt(face, orbit.Time);
        return All(Vector(orbit.Size, i =>
        {
            var difference = Abs(slope[i] - orbit.Slope[i]) * period;
            bool logarithmic = kinds[i] == StateKind.Logarithmic;
            var staysDying = logarithmic ? difference <= Steadiness * -drift[i] : slope[i] <= 0;
            var unaffected = difference <= Remainder * (logarithmic ? 1 : orbit.Yardstick(i));
            return (dying[i] & staysDying) | (!dying[i] & (unaffected | !Any(dying)));
        }));
    }
}
