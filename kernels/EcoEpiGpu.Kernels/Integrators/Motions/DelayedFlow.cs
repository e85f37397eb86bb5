using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Motions;

/// <summary>
/// y' = f(t, y(t), y(t - τ), ...), by the same steps as a plain flow, with each stage's delayed states read from a <see cref="History"/>
/// (Bellen and Zennaro, 2003). The history is read before the step, so the step's length is planned at the end of the phase before.
/// </summary>
internal sealed class DelayedFlow : Flow
{
    /// <summary>The tangent is scaled back at each return, and otherwise once it has doubled or halved this often.</summary>
    private const double MostDoublings = 64;

    /// <summary>
    /// An implicit step needs the slope of the past where it begins, and takes it over this share of itself. Its truncation and its
    /// rounding are then both below 1e-8 of the step's change.
    /// </summary>
    private const double SlopeShare = 1.0 / (1 << 17);

    /// <summary>A history that fills up with a surplus of this many stiff steps needs an implicit method more than it needs room.</summary>
    private const double StiffFilling = Delays.UsualSteps / 4;

    private readonly History history;
    private readonly StepLimits limits;

    public DelayedFlow(Slots slots, Orbit orbit, Method method, int capacity)
        : base(orbit, method)
    {
        double[] first = method == Method.Rosenbrock ? [0, SlopeShare] : MayJump ? [0] : [];
        history = new History(slots, orbit, [.. first, .. Step.Shares(method)], capacity);
        limits = new StepLimits(slots, orbit, history.Clock);
    }

    // A total that includes the past would not survive a skip.
    public override Expr CanSkip => Field.HasDelayedTotal ? Expr.False : history.IsSmooth;

    public override Phase[] Revisions => [history.Revision];

    /// <summary>The time since the start, which is never wound back.</summary>
    public Expr Clock => history.Clock;

    protected override Routine Routine => history.Reading;

    // Scaling the tangent means scaling its whole history.
    protected override bool ScalesTangent => false;

    // After a pulse, or a past that does not lead up to the start, the rates jump. A step then cannot begin with the last one's.
    private bool MayJump => Field.Jumps.Length > 0 || Array.Exists(Field.Delayed, delayed => delayed.Before is not null);

    public override Phase Begin(Watch watch, Status serves = Status.Fresh)
    {
        var phase = base.Begin(watch, serves);
        if (serves == Status.Fresh)
        {
            history.Begin(phase);
            limits.After(phase, Expr.True, 1);
        }
        return Plan(phase, watch.Section);
    }

    public override Phase Advance(Watch watch, int steps, Status onSection, Status onTime, Status serves = Status.Running)
    {
        var phase = base.Advance(watch, steps, onSection, onTime, serves);
        phase.When(history.IsFull, Status.HistoryFull);
        phase.When(history.IsFull & IsStiff(StiffFilling), Status.Stiff);
        return Plan(phase, watch.Section);
    }

    public override Phase Plan(Phase phase, Section? section)
    {
        var h = limits.Cut(Min(Orbit.EndTime - Orbit.Time, Orbit.Step));
        phase[history.Planned] = phase.Afterwards(section?.Aim(h) ?? h);
        return phase;
    }

    public override void Expect(Phase phase, Expr[] firstPulses) => phase.Set(limits.FirstPulses, firstPulses);

    public override void Pulse(Phase phase, Expr[] due, Statistics? statistics)
    {
        base.Pulse(phase, due, statistics);
        limits.After(phase, Expr.True, 0);
    }

    public override void Review(Phase phase)
    {
        if (!Orbit.HasTangent)
            return;
        var doublings = Exponent(Orbit.TangentSize + Orbit.Trace);
        Expr strays = Abs(doublings) > MostDoublings, factor = TwoToThe(-doublings);
        Expr[] tangent = [.. Orbit.Y[Orbit.Size..], .. Orbit.Slope[Orbit.Size..]];
        phase.When(strays, [Orbit.Doublings, .. tangent], [Orbit.Doublings + doublings, .. tangent.Select(part => factor * part)]);
        history.ChangeTangent(phase, 0, Vector(Orbit.Size, _ => factor));
        history.Move(phase, Expr.False, 0, (0, 0));
        phase.When(strays, Status.Revising);
    }

    public override void FollowTangent(Phase phase, Expr alongFlow, Expr[] factors) => history.ChangeTangent(phase, alongFlow, factors);

    public override void FollowSkip(Phase phase, Expr endsTurn, Expr ahead, (Expr Latest, Expr Earlier) multiples)
    {
        history.Move(phase, endsTurn, ahead, multiples);
        phase.Then(Status.Revising);
    }

    // A history ends where the trajectory stands, a sliver from its section.
    public override Expr SkipsFrom(Expr here, Expr atReturn) => here;

    protected override Attempt Take(Section? section)
    {
        Expr h = history.Planned, time = Orbit.Time;
        Expr[] Rates(Expr[] y, double share) => Orbit.System.RatesAt(history.Completed(y, share), time + (share * h));
        bool rereads = MayJump || Method == Method.Rosenbrock;
        Expr[] start = rereads ? history.Completed(Orbit.Y, 0) : Orbit.Y, slope = rereads ? Orbit.SlopeAt(start, time) : Orbit.Slope;
        var step = Method == Method.Rosenbrock ? Implicit(Rates, start) : Step.Explicit(Method, Rates, Orbit.Y, slope, h);
        return new(h, start, slope, history.Completed(step));
    }

    protected override Expr CouldBeLonger(Expr h) =>
        All(Field.Lags.Select(lag => (h < lag / Delays.FarFromStep) | (h > lag * Delays.FarFromStep)));

    protected override void Remember(Phase phase, Expr accepted, Attempt attempt)
    {
        var isKept = accepted & (Clock + attempt.Length > Clock);
        history.Add(phase, isKept, attempt.Step, attempt.Slope);
        limits.After(phase, isKept, attempt.Length);
    }

    // The past is a known function of time, except within a lag shorter than the step, where it follows the stage itself.
    private Step Implicit(StageRates rates, Expr[] start)
    {
        var (system, h, later) = (Orbit.System, history.Planned, history.Completed(Orbit.Y, SlopeShare));
        Expr[] velocity = [1, .. Vector(start.Length, i => i % Orbit.Size < Field.Present ? 0 : (later[i] - start[i]) / (SlopeShare * h))];
        var drift = system.At(Derivative.Along(system.Rates, [system.Time, .. system.States], velocity), start, Orbit.Time);
        var slope = rates(Orbit.Y, 0);
        return Rosenbrock.Step(rates, Derivative.Jacobian(slope, Orbit.Y), drift, Orbit.Y, slope, h);
    }
}
