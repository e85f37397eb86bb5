using EcoEpiGpu.Models;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Sweeps.Devices;
using EcoEpiGpu.Sweeps.Scheduling;

namespace EcoEpiGpu.Tests.Support;

/// <summary>Short ways to verdicts.</summary>
internal static class Solve
{
    public static Device Device(string name) => DeviceCatalogue.Select(name, 1).Single();

    public static Verdict One(string toml, string device = "cpu") =>
        Assert.Single(Classifier.Classify(Model.Parse(toml), new() { Device = device, Threads = 1 }));

    public static MapRow[] Map(Model model, SweepOptions? options = null)
    {
        using var compiled = new CompiledModel(model, options ?? new() { Device = "cpu" });
        return [.. compiled.Compute(model.Grid.Cells, cell => cell, CancellationToken.None).SelectMany(rows => rows)];
    }

    /// <summary>Any points of a model's axes, from any starts.</summary>
    public static Verdict[] Origins(Model model, Origin[] origins, Device device, bool single = false)
    {
        using var compiled = new CompiledModel(model, [device], new() { SinglePrecision = single });
        using var solver = compiled.CreateSolver(device);
        return Task.Run(() => solver.Solve(origins, CancellationToken.None)).GetAwaiter().GetResult();
    }
}
