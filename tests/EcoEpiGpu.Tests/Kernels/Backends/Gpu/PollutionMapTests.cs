using EcoEpiGpu.Models;
using EcoEpiGpu.Sweeps.Scheduling;
using EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;
using EcoEpiGpu.Tests.Support;
using Xunit.Abstractions;

namespace EcoEpiGpu.Tests.Kernels.Backends.Gpu;

[Collection(SimulatedCuda.Collection)]
public class PollutionMapTests(ITestOutputHelper log)
{
    [SkippableTheory]
    [Trait("Tier", "Slow")]
    [InlineData("pocl")]
    [InlineData("cpu")]
    public async Task The_first_pass_settles_most_cells_and_single_precision_gives_the_same_labels(string name)
    {
        var model = Model.Load(Repository.Answer("pollution-map.toml"));
        var device = TestDevices.Named(name);
        var points = Enumerable.Range(0, (int)model.Grid.Cells).Select(cell => model.Grid.PointOf(cell));
        Origin[] origins = [.. points.Select(point => new Origin(point, model.InitialAt(point)))];
        using var compiled = new CompiledModel(model, new() { Device = "cpu" });
        using var solver = compiled.CreateSolver(compiled.Devices[0]);

        var doubles = await Task.Run(() => solver.Solve(origins, CancellationToken.None));
        // A device without double precision leaves the doubtful cells to the processor.
        var singles = Solve.Origins(model, origins, device with { HasDouble = false }, single: true);

        int same = doubles.Zip(singles)
            .Count(pair => (pair.First.Regime, pair.First.Survivors) == (pair.Second.Regime, pair.Second.Survivors));
        // A time from the double-precision pass is almost never a single-precision number.
        int neverRedone = singles.Count(verdict => (float)verdict.Time == verdict.Time);
        log.WriteLine(
            $"Of {origins.Length} cells: {solver.FinishedOnHost} passed on; single precision settled {neverRedone}; {same} agree.");
        Assert.InRange(solver.FinishedOnHost, 0, 0.05 * origins.Length);
        Assert.InRange(same, 0.999 * origins.Length, origins.Length);
        Assert.InRange(neverRedone, 0.9 * origins.Length, origins.Length);
    }
}
