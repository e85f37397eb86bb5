using EcoEpiGpu.Kernels.Integrators.Runs;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Reference.Noisy;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Sweeps.Solvers;

/// <summary>Moves noisy paths on a back end, those that need the same kernel as one batch.</summary>
internal sealed class KernelPaths(ModelDynamics dynamics, Runners runners) : IPaths
{
    public void Move(IReadOnlyList<NoisyPath> paths, CancellationToken cancellation)
    {
        foreach (var alike in paths.GroupBy(path => (Pieces: ModelPrograms.RoomFor(path.Stops), IsTallied: path.Tangent.Length > 0)))
        {
            var (program, some) = (dynamics.Programs.Paths(alike.Key.Pieces, alike.Key.IsTallied), alike.ToArray());
            runners.Run(
                program.Program, some.Length, (k, row) => program.Write(row, some[k]), (k, row) => program.Read(row, some[k]),
                cancellation);
        }
    }
}
