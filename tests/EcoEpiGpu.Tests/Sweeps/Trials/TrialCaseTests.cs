using System.Collections.Concurrent;
using EcoEpiGpu.Benchmarks.Registers;
using EcoEpiGpu.Kernels.Backends.Simd;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Sweeps.Devices;
using EcoEpiGpu.Sweeps.Scheduling;
using EcoEpiGpu.Sweeps.Trials;
using EcoEpiGpu.Tests.Kernels.Backends.Gpu;
using EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Sweeps.Trials;

/// <summary>The cases of <c>devices --check</c>, which are a map of every kind.</summary>
[Collection(SimulatedCuda.Collection)]
public class TrialCaseTests
{
    private static readonly ConcurrentDictionary<(string, bool), (MapRow[] Rows, KernelProgram[] Programs)> OnProcessor = [];

    public static TheoryData<string, string> CasesOnDevices => Cases.Pairs(
        TrialCase.All.Select(trial => trial.Name), [.. SimdWidth.All.Except([SimdWidth.Best]).Select(width => width.Name), "pocl", "ptx"]);

    [SkippableTheory]
    [Trait("Tier", "Slow")]
    [MemberData(nameof(CasesOnDevices))]
    public void Every_device_gives_the_same_rows_bit_for_bit(string name, string device)
    {
        var trial = TrialCase.All.Single(one => one.Name == name);
        foreach (bool single in Precisions(trial))
        {
            MapRow[] expected = Expected(trial, single).Rows, found = Rows(trial, TestDevices.Named(device), single);

            Assert.Equal(trial.Model.Grid.Cells, found.Length);
            Assert.All(
                expected.Zip(found), pair => Assert.Null(Agreement.ExactDifference(trial.Model, pair.First.Verdict, pair.Second.Verdict)));
        }
    }

    [Fact]
    public void The_last_bit_of_any_number_is_a_difference()
    {
        var trial = TrialCase.All.Single(one => one.Name == "forced");
        var cycle = Expected(trial, false).Rows[0].Verdict;
        double[] Next(IReadOnlyList<double> numbers) => [Math.BitIncrement(numbers[0])];

        Assert.Equal(
            ["x", "x_min", "x_max", "period", "rate"],
            new[]
            {
                cycle with { Mean = Next(cycle.Mean) }, cycle with { Min = Next(cycle.Min) }, cycle with { Max = Next(cycle.Max) },
                cycle with { Period = Math.BitIncrement(cycle.Period!.Value) }, cycle with { Rate = Math.BitIncrement(cycle.Rate!.Value) },
            }.Select(other => Agreement.ExactDifference(trial.Model, cycle, other)!.Split(' ')[0]));
    }

    [Fact]
    public void Between_them_they_run_every_pass_and_every_routine()
    {
        var programs = AllPrograms();
        IEnumerable<string> Names(bool isDouble) => programs.Where(one => one.Precision.IsDouble == isDouble).Select(one => one.Name);

        Assert.Equal(
            [
                "Floquet pass", "first pass", "heteroclinic pass", "long run", "noisy path", "run in fixed steps",
                "run to a fixed time", "stiff first pass", "stiff long run",
            ],
            Names(isDouble: true).Distinct().Order(StringComparer.Ordinal));
        Assert.Equal(["first pass", "run in fixed steps"], Names(isDouble: false).Distinct().Order());
        Assert.Equal(
            typeof(Routine).Assembly.GetTypes().Where(type => type.IsSubclassOf(typeof(Routine)) && !type.IsAbstract).ToHashSet(),
            [.. programs.SelectMany(program => program.Round).Select(phase => phase.Routine?.GetType()).OfType<Type>()]);
    }

    [SkippableFact]
    [Trait("Tier", "Slow")]
    public void NVIDIAs_assembler_takes_every_kernel()
    {
        NvidiaCompiler[] assemblers = [new("sm_89"), new("sm_90")];
        SystemPackage.Require(assemblers[0].IsInstalled, assemblers[0].Package);

        Parallel.ForEach(AllPrograms(), new() { MaxDegreeOfParallelism = 2 }, program =>
            Assert.All(assemblers, assembler => Assert.InRange(assembler.Compile(program).Registers!.Value, 1, 255)));
    }

    private static bool[] Precisions(TrialCase trial) => trial.UsesSingle ? [false, true] : [false];

    private static KernelProgram[] AllPrograms() =>
    [
        .. from trial in TrialCase.All
           from single in Precisions(trial)
           from program in Expected(trial, single).Programs
           where program.Precision.IsDouble != single
           select program,
    ];

    private static (MapRow[] Rows, KernelProgram[] Programs) Expected(TrialCase trial, bool single) =>
        OnProcessor.GetOrAdd((trial.Name, single), _ =>
        {
            var watched = new Watched();
            return (Rows(trial, Solve.Device("cpu") with { Open = () => watched }, single), [.. watched.Programs]);
        });

    private static MapRow[] Rows(TrialCase trial, Device device, bool single)
    {
        using var compiled = new CompiledModel(trial.Model, [device with { Workers = 1 }], new() { SinglePrecision = single });
        return [.. compiled.Compute(trial.Model.Grid.Cells, cell => cell, default).SelectMany(rows => rows)];
    }

    private sealed class Watched : IBackend
    {
        private readonly SimdBackend processor = new(SimdWidth.Best);

        public List<KernelProgram> Programs { get; } = [];

        public IKernelRunner CreateRunner(KernelProgram program)
        {
            Programs.Add(program);
            return processor.CreateRunner(program);
        }

        public void Dispose() => processor.Dispose();
    }
}
