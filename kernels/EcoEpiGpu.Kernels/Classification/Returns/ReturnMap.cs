using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Motions;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Classification.Returns;

/// <summary>Takes note of a return, where a condition holds.</summary>
/// <param name="phase">Runs at the end of each return, or more often.</param>
/// <param name="when">Whether one has ended.</param>
/// <param name="point">Where, in the scaling.</param>
/// <param name="earlier">The returns before it that have not been judged.</param>
/// <param name="unjudged">All since the last that was.</param>
internal delegate void NoteReturn(Phase phase, Expr when, Expr[] point, Expr earlier, Segment unjudged);

/// <summary>How much evidence is worth waiting for, which depends on what a return costs beside its judging.</summary>
/// <param name="ReturnsPerBlock">Of the test for chaos.</param>
/// <param name="Patience">The factor on the e-folds through which chaos must last.</param>
/// <param name="LongestWindow">Of the test for a torus, in returns.</param>
/// <param name="RestartsWindows">Whether the search for a near return goes back to short windows after its longest.</param>
internal sealed record Pace(double ReturnsPerBlock, double Patience, double LongestWindow, bool RestartsWindows);

/// <summary>What counts as one return: a <see cref="SectionMap"/>, a <see cref="SeasonMap"/> or a <see cref="GenerationMap"/>.</summary>
internal abstract class ReturnMap(Motion motion, Statistics statistics)
{
    /// <summary>A return of more steps than this has stopped.</summary>
    private const double LongestReturn = 100_000;

    public abstract Watch Watch { get; }

    public virtual Pace Pace { get; } = new(ReturnsPerBlock: 16, Patience: 1, LongestWindow: 4096, RestartsWindows: true);

    /// <summary>Those at which the rates of dying species are checked.</summary>
    public abstract Expr[] Times { get; }

    /// <summary>Whether a trickle in one part of a return could feed a species unseen.</summary>
    public abstract bool MayHideFeed { get; }

    /// <summary>The return that has just ended.</summary>
    public virtual PoincareReturn Latest => new(Orbit, statistics, Watch.Section, 1);

    protected Motion Motion => motion;

    protected Orbit Orbit => motion.Orbit;

    protected Statistics Statistics => statistics;

    /// <summary>Writes the inputs that it needs, after the trajectory's own.</summary>
    public virtual void Write(Span<double> row, TrajectoryInputs start, Stops? season)
    {
    }

    public virtual void Begin(Phase phase)
    {
    }

    /// <summary>
    /// The phases that go towards the end of a return, where a trajectory is <see cref="Status.Crossed"/>. The hot one is first.
    /// </summary>
    public abstract Phase[] Advance(int steps, NoteReturn note);

    /// <summary>Notes the return that is being judged, unless <see cref="Advance"/> notes them all.</summary>
    public virtual void Note(Phase phase, PoincareReturn latest, NoteReturn note) =>
        note(phase, Expr.True, latest.Point, 0, latest.Segment);

    /// <summary>Makes ready for the next return, and says whether it will be unlike the earlier ones.</summary>
    /// <param name="phase">Judges a return.</param>
    /// <param name="isMisplaced">Whether the returns have proved unreliable.</param>
    /// <param name="shrinks">Whether the orbit is being skipped inwards.</param>
    public abstract Expr Next(Phase phase, Expr isMisplaced, Expr shrinks);

    /// <summary>Tells it, after a judging, which return could matter next and how much time is left.</summary>
    public virtual void Await(Phase phase, Awaited awaited, Expr timeLeft)
    {
    }

    /// <summary>Adds to a phase the choice of other returns where none has come, and says where that happens.</summary>
    public virtual Expr Renew(Phase phase) => Expr.False;

    /// <summary>The slot with all the time that has gone, given the one that adds up the returns.</summary>
    public abstract Expr TimeGone(Expr age);

    /// <summary>The size against which the gap between two returns is measured.</summary>
    public abstract Expr Scale(Expr amplitude);

    /// <summary>Whether an orbit that closes within that gap is large enough, or still enough, to be what it seems.</summary>
    public abstract Expr IsPlain(Expr amplitude, Expr gap);

    /// <summary>Whether the latest return could not have been missed.</summary>
    public virtual Expr IsSquare(PoincareReturn latest) => Expr.True;

    /// <summary>Whether a tangent that has grown by those e-folds in so many returns is too small to be measured.</summary>
    public virtual Expr LosesTangent(Expr growth, Expr returns) => Expr.False;

    /// <summary>Whether a return that has taken so many steps is not going to end.</summary>
    public virtual Expr HasStopped(Expr steps) => steps > LongestReturn;

    /// <summary>Adds a return to the evidence that they lengthen as on a heteroclinic cycle, and says whether that is likely.</summary>
    public virtual Expr Slows(Phase phase, PoincareReturn latest) => Expr.False;

    /// <summary>Whether the host is to take over, given whether the tests have given up.</summary>
    public virtual Expr IsTired(Expr givesUp) => givesUp;
}
