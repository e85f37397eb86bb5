using EcoEpiGpu.Kernels.Backends.Gpu;
using EcoEpiGpu.Kernels.Backends.Gpu.Drivers;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Sweeps.Devices;
using EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;
using EcoEpiGpu.Tests.Support;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;

namespace EcoEpiGpu.Tests.Kernels.Backends.Gpu;

[Collection(SimulatedCuda.Collection)]
public class GpuRunnerTests
{
    private static SimulatedCard Card => SimulatedCuda.Cards[0];

    [SkippableTheory]
    [InlineData("ptx", 5000)]
    [InlineData("pocl", 5000)]
    [InlineData("ilgpu-cpu", 100)]
    public void Trajectories_that_finish_at_different_times_keep_their_own_results(string name, int count)
    {
        using var backend = TestDevices.Named(name).Open!();
        var program = Fibonacci(Precision.Double);

        // Several threads share the kernels, and each runner's buffers must grow and then serve a smaller batch.
        Parallel.For(0, 3, seed =>
        {
            using var runner = backend.CreateRunner(program);
            foreach (int size in (int[])[1, count + seed, 33])
            {
                double[] terms = Terms(size, seed);
                Assert.Equal(Expected(terms), Run(runner, terms));
            }
        });
    }

    [SkippableFact]
    public void Workers_in_both_precisions_keep_their_own_lists()
    {
        using var backend = TestDevices.Pocl().Open!();
        Parallel.ForEach([Precision.Single, Precision.Double], precision =>
        {
            using var runner = backend.CreateRunner(Fibonacci(precision));
            double[] terms = precision.IsDouble ? [3, 1, 2, 1, 2] : [2, 1];
            for (int batch = 0; batch < 2000; batch++)
                Assert.Equal(Expected(terms), Run(runner, terms));
        });
    }

    [SkippableFact]
    public void A_batch_larger_than_the_memory_runs_in_parts()
    {
        var device = TestDevices.Ptx();
        Card.Bytes = 100_000;
        double[] terms = Terms(5000, 0);

        Assert.Equal(Expected(terms), device.Run(Fibonacci(Precision.Double), terms));
        Assert.Equal(0, Card.Memory.Used);
    }

    [SkippableFact]
    public void All_passes_of_all_workers_keep_to_half_of_the_memory()
    {
        const int Workers = 3;
        var device = DeviceCatalogue.Select("cuda:0", Workers, TestDevices.WithCuda()).Single();
        Card.Bytes = 200_000;
        using var backend = device.Open!();
        KernelProgram[] passes = [.. Enumerable.Range(0, 6).Select(_ => Fibonacci(Precision.Double))];
        double[] terms = Terms(2000, 0);

        Parallel.For(
            0, 2 * Workers, _ => Assert.All(passes, pass => Assert.Equal(Expected(terms), Run(backend.CreateRunner(pass), terms))));

        Assert.InRange(Card.MostBytesUsed, Card.Bytes / 10, Card.Bytes / 2);
    }

    [SkippableFact]
    public void Access_is_coalesced_and_only_inputs_outputs_and_the_list_are_transferred()
    {
        const int Count = 1024;
        using var backend = TestDevices.Ptx().Open!();
        var (up, down, launches) = (Card.BytesUp, Card.BytesDown, Card.Launches);

        Run(backend.CreateRunner(Fibonacci(Precision.Double)), [.. Enumerable.Repeat(60.0, Count)]);

        long listed = (Card.Launches - launches) * Count * sizeof(int);
        Assert.Equal((Count * sizeof(double)) + (2 * listed), Card.BytesUp - up);
        Assert.Equal((2 * Count * sizeof(double)) + listed, Card.BytesDown - down);
        Assert.Equal(0, Card.ScatteredAccesses);
    }

    [SkippableFact]
    public void A_device_that_leaves_trajectories_untouched_has_failed()
    {
        using var backend = TestDevices.Ptx().Open!();
        Card.IdlesFromLaunch = Card.Launches;

        var failure = Assert.Throws<InvalidOperationException>(() => Run(backend.CreateRunner(Fibonacci(Precision.Double)), [1, 2, 3]));

        Assert.Contains("left 3 of 3 trajectories untouched", failure.Message);
    }

    [Theory]
    [InlineData(1e-4, 400)]
    [InlineData(0.05, 200)]
    [InlineData(0.4, 25)]
    [InlineData(100, 1)]
    public void A_launch_is_sized_by_the_time_that_the_last_took(double seconds, int rounds) =>
        Assert.Equal(rounds, GpuBudget.NextRounds(100, seconds, finished: 0));

    [Theory]
    [InlineData(0.1, 0.05, 100)]
    [InlineData(0.1, 0.5, 20)]
    [InlineData(0.004, 1, 50)]
    public void A_launch_is_shortened_while_many_threads_finish_in_it(double seconds, double finished, int rounds) =>
        Assert.Equal(rounds, GpuBudget.NextRounds(100, seconds, finished));

    [SkippableFact]
    public void Finished_trajectories_get_no_threads()
    {
        long InstructionsFor(int quick)
        {
            TestDevices.Ptx().Run(Fibonacci(Precision.Double), [300_000, .. Enumerable.Repeat(1.0, quick)]);
            return Card.Instructions;
        }

        // Were they listed to the end, each would cost some tens of instructions in every launch, beside the 200 or so of its own round.
        long each = (InstructionsFor(2000) - InstructionsFor(0)) / 2000;
        Assert.InRange(each, 1, 200);
    }

    [SkippableTheory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_long_phase_is_cut_into_short_launches_only_under_a_watchdog_and_gives_the_same_result(bool hasWatchdog)
    {
        const int Workers = 16, Repeats = 600, Terms = 300, Count = 100;
        var slots = new Slots();
        Expr x = slots.Add("x"), made = slots.Add("made");
        Phase work = new(Status.Fresh, Repeats) { [made] = made + 1 }, end = new(Status.Fresh);
        work[x] = Enumerable.Range(0, Terms).Aggregate(x, (sum, _) => Functions.Abs(sum + 1));
        end.Then(Status.OutOfTime);
        var device = DeviceCatalogue.Select("cuda:0", Workers, TestDevices.WithCuda()).Single();
        Card.HasWatchdog = hasWatchdog;
        long allowed = new GpuBudget(1, Card.Bytes, Workers, hasWatchdog: true).OperationsPerThread * GpuBudget.Warp;

        double[] found = device.Run(new KernelProgram(slots, [work, end], [x], [x, made], Precision.Double), new double[Count]);

        Assert.All(found.Chunk(2), row => Assert.Equal([Repeats * Terms, Repeats], row));
        Assert.InRange(Card.Instructions, 4 * allowed, long.MaxValue);
        Assert.Equal(hasWatchdog, Card.MostInstructionsLaunched <= 1.1 * allowed);
        Assert.Equal(hasWatchdog, Card.MostInstructionsQueued <= 1.1 * allowed);
    }

    [SkippableFact]
    public void A_worker_that_waits_or_transfers_holds_up_no_other()
    {
        using var backend = TestDevices.Ptx().Open!();
        var program = Fibonacci(Precision.Double);
        using IKernelRunner first = backend.CreateRunner(program), second = backend.CreateRunner(program);
        double[] terms = [3, 20];
        List<double[]> meanwhile = [];
        int waiter = Environment.CurrentManagedThreadId;

        // Each time that the first blocks, the second runs a whole batch. The time limit only ends a deadlock.
        Card.Blocking = () =>
        {
            if (Environment.CurrentManagedThreadId != waiter)
                return;
            var batch = Task.Factory.StartNew(() => Run(second, terms), default, TaskCreationOptions.LongRunning, TaskScheduler.Default);
            meanwhile.Add(batch.WaitAsync(TimeSpan.FromMinutes(1)).Result);
        };

        Assert.Equal(Expected(terms), Run(first, terms));
        Assert.NotEmpty(meanwhile);
        Assert.All(meanwhile, pairs => Assert.Equal(Expected(terms), pairs));
    }

    [Fact]
    public void The_largest_card_is_indexed_in_32_bits() => Assert.All(
        [20L, 700, 50_000],
        bytes => Assert.InRange(new GpuBudget(200, 1L << 40, 2, hasWatchdog: false).Trajectories(bytes) * bytes, 1 << 29, int.MaxValue));

    [SkippableFact]
    public void Cancelling_stops_a_program_that_would_never_end()
    {
        using var backend = TestDevices.Ptx().Open!();
        using var runner = backend.CreateRunner(Fibonacci(Precision.Double));
        using var stop = new CancellationTokenSource(TimeSpan.FromMilliseconds(50));

        Assert.Throws<OperationCanceledException>(() => Run(runner, [double.PositiveInfinity], stop.Token));
    }

    [SkippableFact]
    public void Single_precision_needs_no_double_on_the_device()
    {
        _ = TestDevices.Pocl();
        var pocl = (CLDevice)CLDevice.GetDevices(device => device.DeviceType.HasFlag(CLDeviceType.CL_DEVICE_TYPE_CPU))[0];
        typeof(CLCapabilityContext).GetProperty(nameof(CLCapabilityContext.Float64))!.SetValue(pocl.Capabilities, false);
        var found = OpenClDriver.Describe(pocl);
        using var backend = found.Open(1);
        using var runner = backend.CreateRunner(Fibonacci(Precision.Single));

        Assert.False(found.HasDouble);
        Assert.Equal(Expected([1, 30]), Run(runner, [1, 30]));
        Assert.Contains("Float64", Assert.ThrowsAny<Exception>(() => backend.CreateRunner(Fibonacci(Precision.Double))).Message);
    }

    [SkippableFact]
    public void The_harness_catches_the_false_uniform_branch_of_ILGPU_at_O2()
    {
        _ = TestDevices.Ptx();
        var card = (CudaDevice)CudaDevice.GetDevices(_ => true)[0];
        var atO2 = new EcoEpiGpu.Kernels.Backends.Gpu.Compiling.Ptx(
            card.Architecture!.Value, card.InstructionSet!.Value, ILGPU.OptimizationLevel.O2);
        using var backend = GpuBackend.Open(atO2, card.CreateAccelerator, 1);
        using var runner = backend.CreateRunner(Fibonacci(Precision.Double));

        Assert.Contains("bra.uni", Assert.Throws<CudaException>(() => Run(runner, Terms(32, 0))).Message);
    }

    // Terms n and n + 1. One slot takes another's old value, which a loop must not lose on its way out.
    private static KernelProgram Fibonacci(Precision precision)
    {
        var slots = new Slots();
        Expr left = slots.Add("left"), a = slots.Add("a"), b = slots.Add("b");
        Phase begin = new(Status.Fresh) { [b] = 1 }, step = new(Status.Running, 3) { [a] = b, [b] = a + b, [left] = left - 1 };
        begin.Then(Status.Running);
        step.When(left <= 1, Status.OutOfSteps);
        return new KernelProgram(slots, [begin, step], [left], [a, b], precision);
    }

    private static double[] Run(IKernelRunner fibonacci, double[] terms, CancellationToken cancellation = default)
    {
        var pairs = new double[2 * terms.Length];
        fibonacci.Run(terms, pairs, cancellation);
        return pairs;
    }

    private static double[] Terms(int count, int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count).Select(_ => (double)random.Next(1, 70))];
    }

    private static IEnumerable<double> Expected(double[] terms) =>
        terms.SelectMany(n => Enumerable.Range(0, (int)n).Aggregate(new[] { 0.0, 1 }, (pair, _) => [pair[1], pair[0] + pair[1]]));
}
