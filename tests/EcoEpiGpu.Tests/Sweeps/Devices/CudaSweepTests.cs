using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Sweeps.Devices;
using EcoEpiGpu.Sweeps.Scheduling;
using EcoEpiGpu.Sweeps.Trials;
using EcoEpiGpu.Tests.Kernels.Backends.Gpu;
using EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Sweeps.Devices;

/// <summary>Whole sweeps through ILGPU's CUDA accelerator, on the simulated driver.</summary>
[Collection(SimulatedCuda.Collection)]
public class CudaSweepTests
{
    private const string Logistic = """
        [parameters]
        r = 1
        [equations]
        x = "x*(r - 0.375*x)"
        [initial]
        x = 0.1
        [sweep]
        r = { from = -1, to = 2, points = 72 }

        """;

    private static readonly Model Model = Model.Parse(Logistic);

    private readonly List<string> warnings = [];

    [SkippableTheory]
    [InlineData("", false)]
    [InlineData("[solver]\nuntil = 3", false)]
    [InlineData("[solver]\nuntil = 3\nmethod = \"rk4\"\nstep = 0.07", true)]
    public void Two_cards_and_the_processor_make_the_processors_map(string solver, bool isSingle)
    {
        var model = Model.Parse(Logistic + solver);
        using var compiled = new CompiledModel(model, Options("cuda:0,cuda:1,cpu") with { SinglePrecision = isSingle });

        AssertIsMap(model, Start(compiled));
        Assert.All(SimulatedCuda.Cards, card => Assert.NotEqual(0, card.Launches));
        Assert.Empty(warnings);
    }

    /// <summary>The interpreter is slow, so the grid is coarse unless <c>CUDA_MAP_POINTS</c> says otherwise.</summary>
    [SkippableFact]
    [Trait("Tier", "Slow")]
    public async Task The_map_of_the_readme_runs_to_Parquet_on_a_card_and_is_the_processors()
    {
        using var scratch = new Scratch();
        int points = int.TryParse(Environment.GetEnvironmentVariable("CUDA_MAP_POINTS"), out int given) ? given : 8;
        var model = Model.Load(Repository.PathOf("configs/pollution.toml"))
            .With(Axis.Linear("r", 0.5, 2, points)).With(Axis.Linear("lambda", 0.5, 1.5, points));
        await Sweep.RunAsync(model, scratch["cuda.parquet"], Options("cuda:0"));
        await Sweep.RunAsync(model, scratch["cpu.parquet"], new() { Device = "cpu" });

        string Rows(string device) => $"SELECT * FROM {MapFiles.Sql(scratch[$"{device}.parquet"])}";
        Assert.NotEqual(0, SimulatedCuda.Cards[0].Launches);
        Assert.Equal(points * points, Duck.Query($"{Rows("cuda")} INTERSECT {Rows("cpu")}").Count);
    }

    [SkippableFact]
    public void Auto_leaves_the_gpu_alone_in_a_short_sweep()
    {
        using var compiled = new CompiledModel(Model, Options("auto"));

        AssertIsMap(Model, Start(compiled));
        Assert.Equal("cpu", compiled.Devices.Single().Id);
        Assert.All(SimulatedCuda.Cards, card => Assert.Equal(0, card.Launches));
    }

    [SkippableFact]
    public async Task The_processor_takes_over_from_the_default_gpu_when_it_dies()
    {
        var model = Model.With(Axis.Linear("r", -1, 2, 600));
        using (var compiled = new CompiledModel(model, Options("auto")))
        {
            compiled.Invitation!.Send();
            Assert.Equal("cuda:1", (await compiled.Invitation.Answer)!.Id);
            Child.WaitUntil(
                () => Start(compiled, model).ToArray() is [_, ..] && compiled.GpuUse[0].Use.Trajectories > 0,
                () => "the card never joined");
            SimulatedCuda.Cards[1].DiesAtLaunch = SimulatedCuda.Cards[1].Launches + 1;

            AssertIsMap(model, Start(compiled, model));
            AssertIsMap(model, Start(compiled, model));
        }
        // What the dead card would not free must not bring the process down from a finalizer.
        GC.Collect();
        GC.WaitForPendingFinalizers();

        Assert.Matches(@"^cuda:1 \(Simulated 1, 1 GiB\) failed, and its cells go to cpu: the launch timed out", Assert.Single(warnings));
    }

    [SkippableTheory]
    [InlineData(
        "3FD8000000000000", "3FD8000000000001", @"in the first pass it computed slot .* = .*, where the processor has .*`device` to cpu")]
    [InlineData("setp.lt.f64", "setp.ltu.f64", @"compilation failed.*`device` to cpu.*\n.*\n  ptxas error: [^\0]*unknown opcode[^\0]*$")]
    public void A_faulty_compiler_stops_the_run_though_other_devices_work(string right, string wrong, string message)
    {
        using var compiled = new CompiledModel(Model, Options("cuda:0,cuda:1"));
        SimulatedCuda.Cards[1].Miscompile = ptx => ptx.Replace(right, wrong).Replace(right.Replace("3F", "BF"), wrong.Replace("3F", "BF"));

        var fault = Assert.Throws<DeviceFault>(() => Start(compiled).Count());

        Assert.Matches($"^cuda:1 .* failed its check.*{message}", fault.Message);
    }

    [SkippableFact]
    public void A_driver_that_runs_no_kernels_fails_a_sweep_and_the_check()
    {
        const string Cause = "its driver accepts kernels but does not run them";
        using var compiled = new CompiledModel(Model, Options("cuda:0"));
        SimulatedCuda.Cards[0].IdlesFromLaunch = 0;

        Assert.Contains(Cause, Assert.Throws<DeviceFault>(() => Start(compiled)).Message);
        Assert.All(new DeviceTrial(1, default).Run(compiled.Devices[0]), result => Assert.StartsWith(Cause, result.Trouble));
    }

    [SkippableFact]
    public void A_second_run_compiles_nothing()
    {
        // No other test has this number, and nor has an earlier run of this one.
        var model = Model.Parse(Logistic.Replace("0.375", $"0.{Random.Shared.NextInt64():D18}"));
        long Compiled()
        {
            using var compiled = new CompiledModel(model, Options("cuda:0"));
            AssertIsMap(model, Start(compiled));
            return compiled.GpuUse.Single().Use.Written;
        }

        Assert.NotEqual(0, Compiled());
        Assert.Equal(0, Compiled());
    }

    [SkippableTheory]
    [InlineData(100, "sees no GPU")]
    [InlineData(803, "Restart the machine")]
    [InlineData(34, "CUDA error 34")]
    public void A_driver_that_does_not_start_is_explained_and_auto_passes_it_by(int result, string message)
    {
        var hardware = TestDevices.WithCuda();
        SimulatedCuda.InitResult = result;

        Assert.Contains(message, Assert.Throws<InputException>(() => DeviceCatalogue.Select("cuda", 1, hardware)).Message);
        Assert.Equal("cpu", DeviceCatalogue.Select("auto", 1, hardware).Single().Id);
    }

    [SkippableTheory]
    [InlineData(10020, 8, false, "the NVIDIA driver is too old: it has CUDA 10.2, and Simulated 0 needs 11.")]
    [InlineData(9010, 2, false, "the NVIDIA GPU has compute capability 2.0, and 3.0 is needed")]
    [InlineData(12090, 8, true, "the NVIDIA driver started, but could not describe its GPU (the GPU has fallen off the bus)")]
    public void A_card_that_cannot_be_used_is_given_its_true_reason(int driver, int capability, bool isDead, string message)
    {
        var hardware = TestDevices.WithCuda();
        SimulatedCuda.DriverVersion = driver;
        foreach (var card in SimulatedCuda.Cards)
            (card.Capability, card.DiesAtLaunch) = ((capability, 0), isDead ? 0 : long.MaxValue);

        Assert.StartsWith(message, hardware.Cuda.Value.Remedy);
    }

    private static IEnumerable<MapRow[]> Start(CompiledModel compiled, Model? model = null) =>
        compiled.Compute((model ?? Model).Grid.Cells, cell => cell, CancellationToken.None);

    private static void AssertIsMap(Model model, IEnumerable<MapRow[]> chunks)
    {
        MapRow[] found = [.. chunks.SelectMany(rows => rows)], expected = Solve.Map(model, new() { Device = "reference", Threads = 1 });

        Assert.Equal(expected.Select(row => (row.Cell, row.Verdict.Regime)), found.Select(row => (row.Cell, row.Verdict.Regime)));
        Assert.All(expected.Zip(found), pair => Near.Relative(pair.First.Verdict.Mean[0], pair.Second.Verdict.Mean[0], 1e-4));
    }

    private SweepOptions Options(string device) =>
        new() { Device = device, Threads = 2, Warning = warnings.Add, Hardware = TestDevices.WithCuda() };
}
