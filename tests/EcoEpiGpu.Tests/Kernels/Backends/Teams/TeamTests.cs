using EcoEpiGpu.Kernels.Backends.Gpu;
using EcoEpiGpu.Kernels.Backends.Simd;
using EcoEpiGpu.Kernels.Backends.Teams;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Sweeps.Scheduling;
using EcoEpiGpu.Sweeps.Trials;
using EcoEpiGpu.Tests.Kernels.Backends.Gpu;
using EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Kernels.Backends.Teams;

[Collection(SimulatedCuda.Collection)]
public class TeamTests
{
    private static readonly double[] Lengths = [.. Enumerable.Range(0, 300).Select(k => k % 50 == 7 ? 2e5 : k % 13)];

    [SkippableTheory]
    [InlineData("chaos", false)]
    [InlineData("delays", false)]
    [InlineData("large", false)]
    [InlineData("pollution", true)]
    public void A_trajectory_that_moves_to_the_processor_midway_gives_the_same_row(string name, bool isSingle)
    {
        var model = TrialCase.All.Single(trial => trial.Name == name).Model;
        var options = new SweepOptions { Device = "cpu", SinglePrecision = isSingle };
        using var gpu = (GpuBackend)TestDevices.Ptx().Open!();
        using var compiled = new CompiledModel(model, [Solve.Device("cpu") with { Open = () => new Relay(gpu) }], options);

        var found = compiled.Compute(model.Grid.Cells, cell => cell, default).SelectMany(rows => rows).ToArray();

        Assert.NotEqual(0, gpu.Use.HandedOver);
        Assert.All(Solve.Map(model, options).Zip(found),
            pair => Assert.Null(Agreement.ExactDifference(model, pair.First.Verdict, pair.Second.Verdict)));
    }

    [SkippableFact]
    public void The_last_few_move_to_the_processor()
    {
        using var team = NewTeam(Help.AfterFirstLaunch);

        AssertRuns(team, Countdown());

        Assert.Equal((Lengths.Length, 6), (team.Gpu.Use.Trajectories, team.Gpu.Use.HandedOver));
    }

    [SkippableFact]
    public async Task The_processor_works_while_a_kernel_compiles_or_the_gpu_is_full()
    {
        using var team = NewTeam(Help.Always);
        using var compiled = new ManualResetEventSlim();
        var program = Countdown();
        SimulatedCuda.Cards[0].Miscompile = ptx => compiled.Wait(TimeSpan.FromMinutes(1)) ? ptx : "";

        AssertRuns(team, program);
        compiled.Set();
        await team.KernelOf(program, () => []);
        team.Hold(int.MaxValue);
        AssertRuns(team, program);
        Assert.Equal(0, team.Gpu.Use.Trajectories);

        team.Hold(-int.MaxValue);
        AssertRuns(team, program);
        Assert.Equal(Lengths.Length, team.Gpu.Use.Trajectories);
    }

    [SkippableFact]
    public async Task The_gpu_takes_the_rest_of_a_batch_when_it_has_room()
    {
        using var team = NewTeam(Help.Always);
        var program = Countdown();
        await team.KernelOf(program, () => [[3]]);
        using var runner = team.CreateRunner(program);
        var sums = new double[Lengths.Length];
        team.Hold(int.MaxValue);

        runner.Run(Lengths.Length, Write, (k, row) => sums[k] += row[0], default);

        Assert.Equal(Lengths.Select(Triangular), sums);
        Assert.InRange(team.Gpu.Use.Trajectories, 150, 199);

        void Write(int k, Span<double> row)
        {
            row[0] = Lengths[k];
            team.Hold(k == 100 ? -int.MaxValue : 0);
        }
    }

    private static Team NewTeam(Help help) =>
        new((GpuBackend)TestDevices.Ptx().Open!(), new SimdBackend(SimdWidth.Best), help, roundsSingleExactly: true);

    private static double Triangular(double n) => n * (n + 1) / 2;

    private static void AssertRuns(Team team, KernelProgram program)
    {
        using var runner = team.CreateRunner(program);
        var sums = new double[Lengths.Length];
        runner.Run(Lengths, sums, default);
        Assert.Equal(Lengths.Select(Triangular), sums);
    }

    // Adds up the numbers from its input down.
    private static KernelProgram Countdown()
    {
        var slots = new Slots();
        Expr left = slots.Add("left"), sum = slots.Add("sum");
        var step = new Phase(Status.Fresh, 4) { [sum] = sum + left, [left] = left - 1 };
        step.When(left <= 0, Status.OutOfSteps);
        return new KernelProgram(slots, [step], [left], [sum], Precision.Double);
    }

    /// <summary>Runs each batch on the GPU for one launch, and on the processor from there.</summary>
    private sealed class Relay(GpuBackend gpu) : IBackend
    {
        public IKernelRunner CreateRunner(KernelProgram program) =>
            new Leg(gpu.CreateRunner(program), new SimdBackend(SimdWidth.Best).CreateRunner(program));

        public void Dispose()
        {
        }
    }

    private sealed class Leg(IGpuRunner first, SimdRunner second) : IKernelRunner, IRelief
    {
        private Action<int, ReadOnlySpan<double>> read;

        public KernelProgram Program => first.Program;

        public void Run(
            int count, Action<int, Span<double>> write, Action<int, ReadOnlySpan<double>> read, CancellationToken cancellation) =>
            first.Run(count, write, this.read = read, this, cancellation);

        public bool TakesOver(int unfinished, int rounds, double seconds) => true;

        public void Finish(int[] indices, double[][] snapshots) => second.Resume(snapshots, (k, row) => read(indices[k], row), default);

        public void Dispose() => second.Dispose();
    }
}
