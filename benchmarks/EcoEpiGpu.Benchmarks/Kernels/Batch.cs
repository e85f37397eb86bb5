using EcoEpiGpu.Models;
using EcoEpiGpu.Sweeps.Devices;
using EcoEpiGpu.Sweeps.Scheduling;
using EcoEpiGpu.Sweeps.Solvers;

namespace EcoEpiGpu.Benchmarks.Kernels;

/// <summary>Trajectories from all over a model's grid, and a warm solver for them on one thread.</summary>
internal sealed class Batch : IDisposable
{
    private readonly CompiledModel compiled;
    private readonly CellSolver solver;
    private readonly Origin[] origins;

    public Batch(Model model, int count, string device = "cpu", string precision = "double")
    {
        compiled = new CompiledModel(model, new SweepOptions { Device = device, Threads = 1, SinglePrecision = precision == "single" });
        solver = compiled.CreateSolver(compiled.Devices[0]);
        origins =
        [
            .. Enumerable.Range(0, count)
                .Select(k => model.Axes.Select((axis, a) => axis.At(Models.Grids.Halton.At(k, a))).ToArray())
                .Select(point => new Origin(point, model.InitialAt(point))),
        ];
        Solve();
    }

    /// <summary>Every device but those that exist for checking.</summary>
    public static IEnumerable<string> Devices => DeviceCatalogue.All(1).Select(device => device.Id).Except(["ilgpu-cpu", "reference"]);

    public Verdict[] Solve() => solver.Solve(origins, CancellationToken.None);

    public void Dispose()
    {
        solver.Dispose();
        compiled.Dispose();
    }
}
