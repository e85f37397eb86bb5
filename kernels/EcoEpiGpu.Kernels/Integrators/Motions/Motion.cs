using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Integrators.Motions;

/// <summary>What is kept up as a trajectory moves. Any may be left out.</summary>
internal sealed record Watch(Section? Section = null, Statistics? Statistics = null)
{
    public Fluctuations? Fluctuations { get; init; }

    public Exposure? Exposure { get; init; }
}

/// <summary>
/// The phases that move a trajectory along: a <see cref="Flow"/>, a <see cref="TriggeredFlow"/>, a <see cref="DelayedFlow"/>, a
/// <see cref="NoisyFlow"/> or an <see cref="Iteration"/>. Whatever else changes the trajectory tells its motion so. That does nothing
/// unless the motion keeps more than the present point.
/// </summary>
internal abstract class Motion(Orbit orbit)
{
    public Orbit Orbit => orbit;

    /// <summary>Whether another pass, or the host, can take a trajectory up from its coordinates. If not, each starts it again.</summary>
    public bool Resumes => Resumable(orbit.Field);

    /// <summary>Whether another method could take it further in as many steps.</summary>
    public virtual bool HasMethods => false;

    /// <summary>Whether it could follow a skip now.</summary>
    public virtual Expr CanSkip => Expr.True;

    /// <summary>A recent point of the trajectory, with its direction there, through which a section would be crossed again.</summary>
    public virtual (Expr[] Y, Expr[] Slope) Waypoint => (orbit.Y, orbit.Slope);

    /// <summary>The jumps that come between its steps, and so need a <see cref="Calendar"/>.</summary>
    public virtual Jump[] Pulses => orbit.Field.Timed;

    /// <summary>To come after a phase that has had it follow a tangent or a skip.</summary>
    public virtual Phase[] Revisions => [];

    /// <param name="slots">Of the program.</param>
    /// <param name="orbit">The trajectory.</param>
    /// <param name="method">For a flow.</param>
    /// <param name="capacity">Of any history, in steps. It decides only whether a trajectory can go on.</param>
    public static Motion Of(Slots slots, Orbit orbit, Method method, int capacity) =>
        orbit.Field.IsDiscrete ? new Iteration(orbit)
        : orbit.Field.HasDelays ? new DelayedFlow(slots, orbit, method, capacity)
        : orbit.Field.Noise is not null ? new NoisyFlow(slots, orbit)
        : Flow.Of(slots, orbit, method);

    /// <summary>A history stays on its device.</summary>
    public static bool Resumable(VectorField field) => !field.HasDelays;

    /// <summary>Whether an implicit method promises to do better, after so many more stiff steps than others.</summary>
    public virtual Expr IsStiff(double surplus) => Expr.False;

    /// <summary>Takes up a trajectory that has the status given, and sets it <see cref="Status.Running"/>.</summary>
    public abstract Phase Begin(Watch watch, Status serves = Status.Fresh);

    /// <summary>Up to that many steps. A trajectory that lands on its section, or on its end time, takes the status given.</summary>
    public abstract Phase Advance(Watch watch, int steps, Status onSection, Status onTime, Status serves = Status.Running);

    /// <summary>To come after its steps: the phases for the jumps that are at no set time.</summary>
    public virtual Phase[] Jumps(Watch watch) => [];

    /// <summary>Tells it, in the phase that begins it, that it starts at t = 0 although its first step is a sliver later.</summary>
    public virtual void StartAtZero(Phase phase)
    {
    }

    /// <summary>Ends any phase that may move the trajectory, or change the length of its next step.</summary>
    public virtual Phase Plan(Phase phase, Section? section) => phase;

    /// <summary>Tells it the time of the first of each pulse.</summary>
    public virtual void Expect(Phase phase, Expr[] firstPulses)
    {
    }

    /// <summary>Adds to a phase the pulses that are due at the end time.</summary>
    public virtual void Pulse(Phase phase, Expr[] due, Statistics? statistics)
    {
    }

    /// <summary>Adds to a phase that comes every few steps whatever upkeep is too dear for each.</summary>
    public virtual void Review(Phase phase)
    {
    }

    /// <summary>Follows a phase that takes a multiple of the flow from the tangent, and then scales each state's part.</summary>
    public virtual void FollowTangent(Phase phase, Expr alongFlow, Expr[] factors)
    {
    }

    /// <summary>Follows the end of a turn, and any skip after it.</summary>
    /// <param name="phase">Runs at the end of each return, and has set its status.</param>
    /// <param name="endsTurn">Whether the return was the last of a turn.</param>
    /// <param name="ahead">The time from here to its end.</param>
    /// <param name="multiples">The skip, as so much of the latest drift and so much of the one before. 0 if there is none.</param>
    public virtual void FollowSkip(Phase phase, Expr endsTurn, Expr ahead, (Expr Latest, Expr Earlier) multiples)
    {
    }

    /// <summary>Of a number that differs between here and the end of the return, the one from which a skip sets out.</summary>
    public virtual Expr SkipsFrom(Expr here, Expr atReturn) => atReturn;
}
