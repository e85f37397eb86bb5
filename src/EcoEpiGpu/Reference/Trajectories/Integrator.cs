using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Reference.Trajectories;

/// <summary>One trajectory, moved along a segment at a time. It picks the method and keeps count of the budget.</summary>
internal sealed class Integrator
{
    /// <summary>The method is reconsidered after at most this many steps.</summary>
    private const int StepsPerInterval = 500;

    /// <summary>An integration interval may last this many times all the time so far. At rest nothing else would limit it.</summary>
    private const double TimePerInterval = 3;

    /// <summary>Whatever has not happened by now, in any unit of time, never will.</summary>
    private const double EndOfTime = 1e100;

    private readonly IFlow flow;
    private readonly ModelDynamics dynamics;
    private readonly IntegrationInterval trajectory;
    private readonly Integrator? parent;
    private MethodChoice choice;
    private double step;
    private long stepsInVain;
    private bool goesRound;

    /// <summary>Starts a trajectory, or takes it up after some steps; the interval's time is then the time gone.</summary>
    public Integrator(IFlow flow, ModelDynamics dynamics, IntegrationInterval trajectory, long steps = 0, Season? season = null)
        : this(flow, dynamics, trajectory, steps, season ?? dynamics.Forcing.At(trajectory.Parameters),
            ScalarMotion.Of(dynamics, trajectory))
    {
    }

    private Integrator(IFlow flow, ModelDynamics dynamics, IntegrationInterval trajectory, long steps, Season season, ScalarMotion motion)
    {
        Motion = motion;
        this.flow = flow;
        this.dynamics = dynamics;
        this.trajectory = trajectory;
        choice = new MethodChoice(trajectory.Method, trajectory.Step);
        (Y, Peak, Time, Clock, step, Steps) = (trajectory.Y, trajectory.Peak, trajectory.Time, trajectory.Time, trajectory.Step, steps);
        (Tolerance, Season, Fired) = (trajectory.Tolerance, season, new long[dynamics.Ode.Triggers.Length]);
        MaxStep = trajectory.Method == Method.RungeKutta4 ? trajectory.MaxStep : Math.Min(trajectory.MaxStep, season.MaxStep);
    }

    private Integrator(Integrator parent, double tolerance)
        : this(parent.flow, parent.dynamics, parent.trajectory, parent.Steps, parent.Season, parent.Motion)
    {
        this.parent = parent;
        (Y, Peak, Time, Clock, step, Tolerance) = (parent.Y, parent.Peak, parent.Time, parent.Clock, parent.step, tolerance);
        choice = parent.choice.Method == Method.RungeKutta4 ? new MethodChoice(Method.DormandPrince) : parent.choice;
        (MaxStep, Fired) = (parent.MaxStep, parent.Fired);
    }

    public double[] Parameters => trajectory.Parameters;

    public Season Season { get; }

    /// <summary>If it keeps steps, the trajectory can be neither moved nor forked.</summary>
    public ScalarMotion Motion { get; }

    public ModelDynamics Dynamics => dynamics;

    /// <summary>The present coordinates. The array is replaced, never changed.</summary>
    public double[] Y { get; set; }

    public double[] Peak { get; set; }

    /// <summary>A displacement to carry along, if any. After each segment it has size 1.</summary>
    public double[]? Tangent { get; set; }

    /// <summary>The model time integrated so far.</summary>
    public double Time { get; private set; }

    /// <summary>The t that the equations see. It may be wound back by whole periods, which keeps it exact.</summary>
    public double Clock { get; set; }

    public long Steps { get; private set; }

    public double Tolerance { get; private set; }

    public double MaxStep { get; set; }

    /// <summary>For each trigger, the steps that had been taken when it last fired.</summary>
    public long[] Fired { get; }

    /// <summary>Is called after the triggered jumps of each moment, with the coordinates before them.</summary>
    public Action<double[]>? OnTriggered { get; set; }

    /// <summary>Why it can go no further, or null.</summary>
    public Status? Halt { get; set; }

    /// <summary>The outcome, if it is to be left where it has halted.</summary>
    public Verdict? Halted => Halt is { } halt ? dynamics.Halted(halt, Parameters, Y, Peak, Clock) : null;

    public Interruption? Interruption => Halted?.Evidence?.Interruption;

    /// <summary>A copy that integrates adaptively at another tolerance. Its steps count against this one's budget.</summary>
    public Integrator Fork(double tolerance) =>
        Motion.KeepsSteps ? throw new InvalidOperationException("A history cannot be forked.") : new(this, tolerance);

    /// <summary>Goes on from here as another trajectory, such as one whose time is counted afresh.</summary>
    public Integrator GoOnAs(IntegrationInterval rest) =>
        new(flow, dynamics, rest with { Y = Y, Peak = Peak }, Steps, dynamics.Forcing.At(rest.Parameters), Motion);

    /// <summary>Goes on at a hundredth of the tolerance that the trajectory began with. False if it already does.</summary>
    public bool Tighten()
    {
        double before = Tolerance;
        Tolerance = Math.Max(trajectory.Tolerance / 100, Thresholds.TightestTolerance);
        return Tolerance < before;
    }

    /// <summary>Moves to where a fork has got to.</summary>
    public void Adopt(Integrator fork) => (Y, Peak, Time) = (fork.Y, fork.Peak, fork.Time);

    /// <summary>Goes until it crosses the section or the duration is over; failing that, for the given steps, or until it halts.</summary>
    public async Task<Segment> Go(
        Crossing? section = null, double duration = double.PositiveInfinity, double steps = double.PositiveInfinity)
    {
        double end = Clock + duration, lastStep = Steps + steps;
        var segment = await GoOneInterval(section, end, lastStep);
        while (!segment.Arrived && Halt is null && Steps < lastStep)
            segment = segment.Then(await GoOneInterval(section, end, lastStep));
        return segment;
    }

    /// <summary>Winds the clock back, and goes through one period of the forcing.</summary>
    public async Task<Segment> GoRound(double period)
    {
        (Clock, goesRound) = (0, true);
        var switched = Time > 0 && Fired.Length > 0 ? this.ApplyTriggers(Season.Switches.Before(period)) : null;
        return switched is null ? await Go(duration: period) : Halt is null ? switched.Then(await Go(duration: period)) : switched;
    }

    // The time at which triggers are read. A switch at the end of a period counts at the beginning of the next.
    private double Reading(TimeSwitch next) => goesRound && Clock > 0 && Clock < next.After ? Math.Min(Clock, next.Before) : Clock;

    private async Task<Segment> GoOneInterval(Crossing? section, double end, double lastStep)
    {
        var (from, next) = (Clock, Season.Switches.Next(Clock));
        double read = Reading(next);
        for (; next.Before <= Clock; next = Season.Switches.Next(Clock))
            Clock = next.After;
        if (Clock == from || Fired.Length == 0)
            return await GoOnePiece(from, next, section, end, lastStep);
        var switched = this.ApplyTriggers(read);
        return Halt is null ? switched.Then(await GoOnePiece(from, next, section, end, lastStep)) : switched;
    }

    private async Task<Segment> GoOnePiece(double from, TimeSwitch next, Crossing? section, double end, double lastStep)
    {
        double stop = Season.Pulses.Aggregate(end, (sooner, pulse) => pulse.Until(from, sooner));
        double timeLeft = Math.Min(trajectory.Duration, EndOfTime) - Time, wanted = Math.Min(stop, next.Before) - Clock,
            skipped = Clock - from;
        double allowed = Math.Min(timeLeft, Time > 0 && choice.Method != Method.RungeKutta4 ? TimePerInterval * Time : wanted);
        var interval = await Motion.Advance(flow, trajectory with
        {
            Y = Y = dynamics.WithoutOrphans(Y, Parameters),
            Peak = Peak,
            Tangent = Tangent,
            Method = choice.Method,
            Time = dynamics.Forcing.IsPresent ? Clock : 0,
            Step = step,
            Tolerance = Tolerance,
            MaxStep = MaxStep,
            Section = section,
            Duration = Math.Max(0, Math.Min(wanted, allowed)),
            // With no time gone yet there is nothing to limit the first interval but its steps.
            StepLimit = Math.Min(Time > 0 ? StepsPerInterval : 16, lastStep - Steps),
        });

        for (var integrator = this; integrator is not null; integrator = integrator.parent)
            integrator.Steps += interval.Steps;
        choice = choice.After(interval);
        (Peak, step) = (interval.Peak, interval.Step);

        // The sliver of time in which the equations switch is stepped over, and counted with the interval.
        bool isThere = interval.Status == Status.OutOfTime && wanted <= allowed;
        bool timeIsUp = isThere && end <= Math.Min(stop, next.After);
        double reached = Math.Min(stop, next.After);
        var segment = this.Land(interval with { Elapsed = isThere ? reached - from : interval.Elapsed + skipped }, section, timeIsUp);
        Time += segment.Duration;
        Clock = isThere ? reached : from + segment.Duration;
        if (interval.Status is Status.OutOfTime or Status.OutOfSteps or Status.AtTrigger)
            segment = this.ApplyPulses(segment, from);
        if (interval.Held.Length > 0 && GoesOn(interval.Status))
            segment = this.ApplyTriggers(segment, interval.Held, Reading(next));
        Halt ??= HaltAfter(interval, isLast: timeLeft <= Math.Min(wanted, allowed));
        return segment;
    }

    private bool GoesOn(Status status) => status is Status.Returned or Status.OutOfTime or Status.OutOfSteps or Status.AtTrigger
        || dynamics.EventOf(status)?.Kind == EventKind.Pole;

    private Status? HaltAfter(IntervalEnd interval, bool isLast)
    {
        // A first interval is too short to reject enough steps by itself.
        stepsInVain = interval is { Status: Status.OutOfSteps, Elapsed: 0 } ? stepsInVain + interval.Steps : 0;
        bool isSpent = Steps >= trajectory.StepLimit;

        // A vanishing trajectory is lifted and goes on, so its budget must come first.
        return stepsInVain > Thresholds.RejectionsInARow ? Status.Stalled
            : interval.Status == Status.Vanishing && isSpent ? Status.OutOfSteps
            : !GoesOn(interval.Status) ? interval.Status
            : interval.Status == Status.OutOfTime && isLast ? Status.OutOfTime
            : isSpent ? Status.OutOfSteps
            : null;
    }
}
