using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Reference.Trajectories;

/// <summary>One trajectory, moved along a stretch at a time. It picks the method and keeps count of the budget.</summary>
internal sealed class Walker
{
    /// <summary>The method is reconsidered after at most this many steps.</summary>
    private const int StepsPerLeg = 500;

    /// <summary>A leg may last this many times all the time so far. At rest nothing else would limit it.</summary>
    private const double TimePerLeg = 3;

    /// <summary>Whatever has not happened by now, in any unit of time, never will.</summary>
    private const double EndOfTime = 1e100;

    /// <summary>A logarithm is held here, so that no decline, however long, turns a scarce species into an absent one.</summary>
    private const double DeepestLog = VectorField.PresentLog / 1000;

    private readonly IFlow flow;
    private readonly ModelDynamics dynamics;
    private readonly Leg journey;
    private readonly Walker? parent;
    private MethodChoice choice;
    private double step;

    /// <summary>Starts a journey, or takes it up after some steps; the leg's time is then the time gone.</summary>
    public Walker(IFlow flow, ModelDynamics dynamics, Leg journey, long steps = 0)
        : this(flow, dynamics, journey, steps, dynamics.Forcing.At(journey.Parameters))
    {
    }

    private Walker(IFlow flow, ModelDynamics dynamics, Leg journey, long steps, Season season)
    {
        this.flow = flow;
        this.dynamics = dynamics;
        this.journey = journey;
        choice = new MethodChoice(journey.Method, journey.Step);
        (Y, Peak, Time, Clock, step, Steps) = (journey.Y, journey.Peak, journey.Time, journey.Time, journey.Step, steps);
        (Tolerance, Season) = (journey.Tolerance, season);
        MaxStep = journey.Method == Method.RungeKutta4 ? journey.MaxStep : Math.Min(journey.MaxStep, season.MaxStep);
    }

    private Walker(Walker parent, double tolerance)
        : this(parent.flow, parent.dynamics, parent.journey, parent.Steps, parent.Season)
    {
        this.parent = parent;
        (Y, Peak, Time, Clock, step, Tolerance) = (parent.Y, parent.Peak, parent.Time, parent.Clock, parent.step, tolerance);
        choice = parent.choice.Method == Method.RungeKutta4 ? new MethodChoice(Method.DormandPrince) : parent.choice;
        MaxStep = parent.MaxStep;
    }

    public double[] Parameters => journey.Parameters;

    public Season Season { get; }

    /// <summary>The present coordinates. The array is replaced, never changed.</summary>
    public double[] Y { get; set; }

    public double[] Peak { get; set; }

    /// <summary>A displacement to carry along, if any. After each stretch it has size 1.</summary>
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

    /// <summary>Whether a species rose, in a stretch, by as much as an invader has to.</summary>
    public bool HasRecovered(Stretch stretch) =>
        stretch.Low.Where((low, i) => dynamics.IsLogarithmic(i) && low - stretch.End[i] < Precision.Double.NegligibleLog).Any();

    /// <summary>A copy that integrates adaptively at another tolerance. Its steps count against this one's budget.</summary>
    public Walker Fork(double tolerance) => new(this, tolerance);

    /// <summary>Goes on at a hundredth of the tolerance that the journey began with. False if it already does.</summary>
    public bool Tighten()
    {
        double before = Tolerance;
        Tolerance = Math.Max(journey.Tolerance / 100, Thresholds.TightestTolerance);
        return Tolerance < before;
    }

    /// <summary>Moves to where a fork has got to.</summary>
    public void Adopt(Walker fork) => (Y, Peak, Time) = (fork.Y, fork.Peak, fork.Time);

    /// <summary>Goes until it crosses the section or the duration is over; failing that, for the given steps, or until it halts.</summary>
    public async Task<Stretch> Go(
        Crossing? section = null, double duration = double.PositiveInfinity, double steps = double.PositiveInfinity)
    {
        double end = Clock + duration, lastStep = Steps + steps;
        var stretch = await Leg(section, end, lastStep);
        while (!stretch.Arrived && Halt is null && Steps < lastStep)
            stretch = stretch.Then(await Leg(section, end, lastStep));
        return stretch;
    }

    private async Task<Stretch> Leg(Crossing? section, double end, double lastStep)
    {
        double from = Clock;
        var next = Season.Switches.Next(Clock);
        for (; next.Before <= Clock; next = Season.Switches.Next(Clock))
            Clock = next.After;
        double timeLeft = Math.Min(journey.Duration, EndOfTime) - Time, wanted = Math.Min(end, next.Before) - Clock, skipped = Clock - from;
        double allowed = Math.Min(timeLeft, Time > 0 && choice.Method != Method.RungeKutta4 ? TimePerLeg * Time : wanted);
        var leg = await flow.Advance(journey with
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
            // With no time gone yet there is nothing to limit the first leg but its steps.
            StepLimit = Math.Min(Time > 0 ? StepsPerLeg : 16, lastStep - Steps),
        });

        for (var walker = this; walker is not null; walker = walker.parent)
            walker.Steps += leg.Steps;
        choice = choice.After(leg);
        (Peak, step) = (leg.Peak, leg.Step);

        // The sliver of time in which the equations switch is stepped over, and counted with the leg.
        bool isThere = leg.Status == Status.OutOfTime && wanted <= allowed, timeIsUp = isThere && end <= next.After;
        double reached = Math.Min(end, next.After);
        var stretch = Finish(leg with { Elapsed = isThere ? reached - from : leg.Elapsed + skipped }, section, timeIsUp);
        Time += stretch.Duration;
        Clock = isThere ? reached : from + stretch.Duration;
        // A vanishing trajectory is lifted and goes on, so its budget must come first.
        Halt ??= leg.Status == Status.Vanishing && Steps >= journey.StepLimit ? Status.OutOfSteps
            : leg.Status is not (Status.Returned or Status.OutOfTime or Status.OutOfSteps)
                && dynamics.EventOf(leg.Status)?.Kind != EventKind.Pole ? leg.Status
            : leg.Status == Status.OutOfTime && timeLeft <= Math.Min(wanted, allowed) ? Status.OutOfTime
            : Steps >= journey.StepLimit ? Status.OutOfSteps
            : null;
        return stretch;
    }

    // A return stops a sliver short of its section, or past it; a straight line covers the rest.
    private Stretch Finish(LegEnd leg, Crossing? section, bool timeIsUp)
    {
        double ahead = 0;
        for (int i = 0; i < Y.Length; i++)
        {
            if (!dynamics.IsLogarithmic(i) || dynamics.IsAbsent(i, Y[i]) || Math.Min(Y[i], leg.Low[i]) > DeepestLog)
                continue;
            leg.Y[i] = Math.Max(leg.Y[i], DeepestLog);
            Halt ??= leg.Slope[i] > 0 ? Status.TooDeep : null;
        }
        Y = leg.Y;
        if (leg.Status == Status.Returned && section is var (state, level))
        {
            ahead = (level - Y[state]) / leg.Slope[state];
            for (int i = 0; i < Y.Length; i++)
            {
                leg.Integral[i] += ahead * dynamics.ValueOf(i, Y[i]);
                Y[i] += ahead * leg.Slope[i];
            }
            Y[state] = level;
        }

        double growth = double.NaN;
        if (Tangent is not null)
        {
            double[] after = leg.Tangent;
            for (int i = 0; i < after.Length; i++)
                after[i] += ahead * leg.TangentSlope[i];
            double size = Math.Max(SizeOf(after), double.Epsilon);
            growth = (leg.Doublings * Math.Log(2)) + Math.Log(size);
            Tangent = Array.ConvertAll(after, component => component / size);
        }
        return new Stretch(Y, leg.Elapsed + ahead, leg.Integral, leg.Low, leg.High, growth, timeIsUp || leg.Status == Status.Returned);
    }

    private double SizeOf(double[] displacement)
    {
        double size = 0;
        for (int i = 0; i < displacement.Length; i++)
            size = Math.Max(size, Math.Abs(displacement[i]) / dynamics.Yardstick(i, Peak[i]));
        return size;
    }
}
