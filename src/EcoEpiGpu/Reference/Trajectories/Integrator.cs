using EcoEpiGpu.Kernels.Graph;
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

    /// <summary>
    /// A flow's logarithm is held here, so that no decline, however long, turns a scarce species into an absent one. A jump that squares a
    /// species again and again may.
    /// </summary>
    private const double DeepestLog = VectorField.PresentLog / 1000;

    private readonly IFlow flow;
    private readonly ModelDynamics dynamics;
    private readonly IntegrationInterval trajectory;
    private readonly Integrator? parent;
    private MethodChoice choice;
    private double step;
    private long stepsInVain;

    /// <summary>Starts a trajectory, or takes it up after some steps; the interval's time is then the time gone.</summary>
    public Integrator(IFlow flow, ModelDynamics dynamics, IntegrationInterval trajectory, long steps = 0, ScalarHistory? history = null)
        : this(flow, dynamics, trajectory, steps, dynamics.Forcing.At(trajectory.Parameters), history)
    {
    }

    /// <summary>The same, with a season that has been found already.</summary>
    public Integrator(
        IFlow flow, ModelDynamics dynamics, IntegrationInterval trajectory, long steps, Season season, ScalarHistory? history = null)
    {
        History = history ?? ScalarHistory.Of(dynamics, trajectory);
        this.flow = flow;
        this.dynamics = dynamics;
        this.trajectory = trajectory;
        choice = new MethodChoice(trajectory.Method, trajectory.Step);
        (Y, Peak, Time, Clock, step, Steps) = (trajectory.Y, trajectory.Peak, trajectory.Time, trajectory.Time, trajectory.Step, steps);
        (Tolerance, Season) = (trajectory.Tolerance, season);
        MaxStep = trajectory.Method == Method.RungeKutta4 ? trajectory.MaxStep : Math.Min(trajectory.MaxStep, season.MaxStep);
    }

    private Integrator(Integrator parent, double tolerance)
        : this(parent.flow, parent.dynamics, parent.trajectory, parent.Steps, parent.Season)
    {
        this.parent = parent;
        (Y, Peak, Time, Clock, step, Tolerance) = (parent.Y, parent.Peak, parent.Time, parent.Clock, parent.step, tolerance);
        choice = parent.choice.Method == Method.RungeKutta4 ? new MethodChoice(Method.DormandPrince) : parent.choice;
        MaxStep = parent.MaxStep;
    }

    public double[] Parameters => trajectory.Parameters;

    public Season Season { get; }

    /// <summary>Null without delays. With them, the trajectory can be neither moved nor forked.</summary>
    public ScalarHistory? History { get; }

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

    /// <summary>Why it can go no further, or null.</summary>
    public Status? Halt { get; set; }

    /// <summary>The outcome, if it is to be left where it has halted.</summary>
    public Verdict? Halted => Halt is { } halt ? dynamics.Halted(halt, Parameters, Y, Peak, Clock) : null;

    public Interruption? Interruption => Halted?.Evidence?.Interruption;

    /// <summary>A species too scarce to act that is growing, so that the present calm will end; or null.</summary>
    public int? Invader => dynamics.ChartedRates(Y, Parameters)
        .Select((rate, i) => rate > 0 && dynamics.IsLogarithmic(i) && Y[i] < Precision.Double.NegligibleLog ? i : (int?)null)
        .FirstOrDefault(state => state is not null);

    /// <summary>Whether a species rose, in a segment, by as much as an invader has to.</summary>
    public bool HasRecovered(Segment segment) =>
        segment.Low.Where((low, i) => dynamics.IsLogarithmic(i) && low - segment.End[i] < Precision.Double.NegligibleLog).Any();

    /// <summary>A copy that integrates adaptively at another tolerance. Its steps count against this one's budget.</summary>
    public Integrator Fork(double tolerance) =>
        History is null ? new(this, tolerance) : throw new InvalidOperationException("A history cannot be forked.");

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

    private async Task<Segment> GoOneInterval(Crossing? section, double end, double lastStep)
    {
        double from = Clock;
        var next = Season.Switches.Next(Clock);
        for (; next.Before <= Clock; next = Season.Switches.Next(Clock))
            Clock = next.After;
        double stop = Season.Pulses.Aggregate(end, (sooner, pulse) => pulse.Until(from, sooner));
        double timeLeft = Math.Min(trajectory.Duration, EndOfTime) - Time, wanted = Math.Min(stop, next.Before) - Clock,
            skipped = Clock - from;
        double allowed = Math.Min(timeLeft, Time > 0 && choice.Method != Method.RungeKutta4 ? TimePerInterval * Time : wanted);
        var interval = await Advance(trajectory with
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
        var segment = Finish(interval with { Elapsed = isThere ? reached - from : interval.Elapsed + skipped }, section, timeIsUp);
        Time += segment.Duration;
        Clock = isThere ? reached : from + segment.Duration;
        if (Season.Pulses.Length > 0 && interval.Status is Status.OutOfTime or Status.OutOfSteps)
            segment = Pulsed(segment, from);

        // A first interval is too short to reject enough steps by itself.
        stepsInVain = interval is { Status: Status.OutOfSteps, Elapsed: 0 } ? stepsInVain + interval.Steps : 0;
        Halt ??= stepsInVain > Thresholds.RejectionsInARow ? Status.Stalled : null;

        // A vanishing trajectory is lifted and goes on, so its budget must come first.
        Halt ??= interval.Status == Status.Vanishing && Steps >= trajectory.StepLimit ? Status.OutOfSteps
            : interval.Status is not (Status.Returned or Status.OutOfTime or Status.OutOfSteps)
                && dynamics.EventOf(interval.Status)?.Kind != EventKind.Pole ? interval.Status
            : interval.Status == Status.OutOfTime && timeLeft <= Math.Min(wanted, allowed) ? Status.OutOfTime
            : Steps >= trajectory.StepLimit ? Status.OutOfSteps
            : null;
        return segment;
    }

    // Between two generations nothing moves.
    private Task<IntervalEnd> Advance(IntegrationInterval interval) =>
        dynamics.Field.IsDiscrete ? Task.FromResult(Generations.Between(dynamics, interval)) : flow.Advance(interval, History);

    // A state between two pulses that coincide lasts no time, and is no part of the range.
    private Segment Pulsed(Segment segment, double from)
    {
        var before = segment;
        for (int k = 0; k < Season.Pulses.Length && Halt is null; k++)
        {
            if (Season.Pulses[k].After(from) < Season.Pulses[k].After(Clock))
                segment = Jumped(segment with { Low = before.Low, High = before.High }, k);
        }
        return segment;
    }

    private Segment Jumped(Segment segment, int pulse)
    {
        var (y, tangent, counts, happening) = dynamics.Jumps.Apply(pulse, Y, Tangent, Parameters, Clock);
        if (happening >= 0)
        {
            (Halt, Clock) = (Status.Event + happening, Season.Pulses[pulse].JustBefore(Clock));
            return segment with { Arrived = false };
        }
        bool IsBuried(int i) => dynamics.IsLogarithmic(i) && y[i] < -Thresholds.DeepestCrash && !dynamics.IsAbsent(i, y[i]) && y[i] >= Y[i];
        Halt = dynamics.ValuesOf(y).Any(value => Math.Abs(value) > Thresholds.JumpEscape) ? Status.Escaped
            : Enumerable.Range(0, y.Length).Any(IsBuried) ? Status.TooDeep
            : y.Any(double.IsNaN) ? Status.Stalled
            : null;
        Y = y;
        Peak = [.. Peak.Select((peak, i) => Math.Max(peak, dynamics.IsLogarithmic(i) ? y[i] : Math.Abs(y[i])))];

        // A flat piece of a map wipes a tangent out, and it then starts afresh.
        double size = Tangent is null ? double.NaN : SizeOf(tangent);
        if (Tangent is not null)
            Tangent = size > 0 ? Array.ConvertAll(tangent, component => component / size) : dynamics.Field.FirstTangent(Y, Peak);
        double growth = Math.Log(Math.Max(size, VectorField.Trace));
        History?.Interrupt();
        if (Tangent is not null)
            History?.Normalise(size);
        return segment.Then(new Segment(y, 0, [.. new double[y.Length], .. counts], y, y, growth, segment.Arrived && Halt is null));
    }

    // A return stops a sliver short of its section, or past it; a straight line covers the rest.
    private Segment Finish(IntervalEnd interval, Crossing? section, bool timeIsUp)
    {
        double ahead = 0;
        for (int i = 0; i < dynamics.Field.Present && Season.Pulses.Length == 0; i++)
        {
            if (!dynamics.IsLogarithmic(i) || dynamics.IsAbsent(i, Y[i]) || Math.Min(Y[i], interval.Low[i]) > DeepestLog)
                continue;
            interval.Y[i] = Math.Max(interval.Y[i], DeepestLog);
            Halt ??= interval.Slope[i] > 0 ? Status.TooDeep : null;
        }
        Y = interval.Y;
        if (interval.Status == Status.Returned && section is var (state, level))
        {
            ahead = (level - Y[state]) / interval.Slope[state];
            for (int i = 0; i < Y.Length; i++)
            {
                interval.Integral[i] += ahead * dynamics.ValueOf(i, Y[i]);
                Y[i] += ahead * interval.Slope[i];
            }
            Y[state] = level;
        }

        double growth = double.NaN;
        if (Tangent is not null)
        {
            double[] after = interval.Tangent;
            for (int i = 0; i < after.Length; i++)
                after[i] += ahead * interval.TangentSlope[i];
            double size = Math.Max(SizeOf(after), double.Epsilon);
            growth = (interval.Doublings * Math.Log(2)) + Math.Log(size);
            Tangent = Array.ConvertAll(after, component => component / size);
            History?.Normalise(size);
        }
        return new Segment(Y, interval.Elapsed + ahead, interval.Integral, interval.Low, interval.High, growth,
            timeIsUp || interval.Status == Status.Returned);
    }

    private double SizeOf(double[] displacement)
    {
        double size = 0;
        for (int i = 0; i < displacement.Length; i++)
            size = Math.Max(size, Math.Abs(displacement[i]) / dynamics.TypicalSize(i, Peak[i]));
        return size;
    }
}
