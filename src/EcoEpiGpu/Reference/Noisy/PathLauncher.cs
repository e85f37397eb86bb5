using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Runs;
using EcoEpiGpu.Models;
using EcoEpiGpu.Models.Grids;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Reference.Noisy;

/// <summary>Sets noisy paths up.</summary>
internal sealed class PathLauncher(ModelDynamics dynamics)
{
    private readonly Tape parameters = new(dynamics.Model.Equations.Axes, dynamics.Model.Equations.Parameters);

    /// <summary>
    /// At its start, with no stride yet. Its key comes from the seed and the values of all parameters and starts, so a point has the same
    /// random numbers in any sweep, and on its own.
    /// </summary>
    public NoisyPath From(Origin origin)
    {
        ulong key = parameters.Evaluate(origin.Point).Concat(origin.Start).Aggregate(
            SplitMix.At((ulong)dynamics.Model.Solver.Seed, 0),
            (hash, value) => SplitMix.At(hash, BitConverter.DoubleToInt64Bits(value + 0.0)));
        var start = dynamics.Launch(origin.Point, origin.Start);
        return new(start.Parameters, start.Y, start.Peak, key >> 11)
        {
            Spared = [.. dynamics.Field.Noise!.Risks.Select(_ => 1.0)],
            StepLimit = start.StepLimit,
        };
    }

    /// <summary>
    /// Gives a path the first stride, and steps that follow its seasons and are no longer than the most, all halved so often.
    /// </summary>
    public void Pace(NoisyPath path, int halvings, Season season, double most = double.MaxValue)
    {
        // A season's own longest step is an eighth of a turn, or π/4 of its time scale.
        double ofSeason = season.MaxStep * NoisyStepControl.FirstStride / (Math.PI / 4);
        path.Stride = Math.ScaleB(NoisyStepControl.FirstStride, -halvings);
        path.MaxStep = Math.ScaleB(Math.Min(Math.Min(most, dynamics.Model.Solver.MaxStep), ofSeason), -halvings);
    }
}
