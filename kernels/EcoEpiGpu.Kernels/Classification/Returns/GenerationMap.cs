using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Motions;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Returns;

/// <summary>
/// The returns of an <see cref="Iteration"/>. One costs far less than its judging, so they are judged a <see cref="Stretch"/> at a time.
/// </summary>
internal sealed class GenerationMap(Slots slots, Motion motion, Statistics statistics, Calendar calendar)
    : SeasonMap(motion, statistics, calendar)
{
    /// <summary>A generation costs the host far more, so this share of the budget is spent here first.</summary>
    private const double OwnShare = 0.98;

    private readonly Stretch stretch = new(slots, motion.Orbit, new ReturnScaling(motion.Orbit, statistics));

    /// <summary>A judging costs twenty generations, and a flow's return a hundred. One generation may also turn by very little.</summary>
    public override Pace Pace { get; } = new(ReturnsPerBlock: 256, Patience: 4, LongestWindow: 32_768, RestartsWindows: false);

    public override PoincareReturn Latest => new(Orbit, Statistics, null, stretch.Returns);

    public override Phase[] Advance(int steps, NoteReturn note)
    {
        var phase = Motion.Advance(Watch, steps, Status.Crossed, Status.Crossed);
        var scaling = new ReturnScaling(Orbit, Statistics);

        // A return is noted in the generation after it, whose chain of functions leaves the processor time for that.
        var unjudged = new Segment(Statistics.Elapsed, stretch.Growth, Statistics.Integral, [], []);
        note(phase, Orbit.Time <= Calendar.First.From, Vector(Orbit.Size, i => scaling.Of(i, Orbit.Y[i])), stretch.Returns, unjudged);
        var isDue = stretch.Add(phase, Orbit.Time + 1 >= Orbit.EndTime, Vector(Orbit.Size, i => scaling.Of(i, phase[Orbit.Y[i]])));
        var passes = !isDue & Equal(phase[Slots.Status], (double)Status.Crossed);
        phase.When(passes, [Slots.Status, Orbit.Time], [(double)Status.Running, Calendar.First.From]);
        return [phase];
    }

    public override void Note(Phase phase, PoincareReturn latest, NoteReturn note)
    {
    }

    public override void Await(Phase phase, Awaited awaited, Expr timeLeft) =>
        stretch.Begin(phase, awaited with { Returns = Min(awaited.Returns, timeLeft / (Calendar.First.To - Calendar.First.From)) });

    public override Expr HasStopped(Expr steps) => Expr.False;

    public override Expr IsTired(Expr givesUp) => Orbit.Steps > OwnShare * Orbit.StepLimit;
}
