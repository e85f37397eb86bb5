using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Motions;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Classification.Returns;

/// <summary>The stroboscopic map. A return is a period of the forcing, after which time is wound back.</summary>
internal class SeasonMap(Motion motion, Statistics statistics, Calendar calendar) : ReturnMap(motion, statistics)
{
    /// <summary>An amplitude that is not this many times the gap may be all convergence.</summary>
    private const double ClearAmplitude = 1e3;

    public override Watch Watch => new(null, Statistics);

    public override Expr[] Times => calendar.Times;

    public override bool MayHideFeed => true;

    protected Calendar Calendar => calendar;

    public override void Write(Span<double> row, TrajectoryInputs start, Stops? season)
    {
        calendar.Write(row, season!);
        row[start.Time] = season!.Ends[0];
    }

    public override void Begin(Phase phase) => calendar.Begin(phase);

    public override Phase[] Advance(int steps, NoteReturn note) =>
        calendar.Follow(Watch, steps, Status.Running, Status.Switching, Status.Crossed);

    public override Expr Next(Phase phase, Expr isMisplaced, Expr shrinks)
    {
        calendar.Rewind(phase);
        return Expr.False;
    }

    public override Expr TimeGone(Expr age) => age;

    public override Expr Scale(Expr amplitude) => 1;

    public override Expr IsPlain(Expr amplitude, Expr gap) =>
        (amplitude < Thresholds.LeastForcedAmplitude) | (amplitude > ClearAmplitude * gap);
}
