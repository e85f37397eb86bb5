using EcoEpiGpu.Kernels.Backends.Gpu.Scheduling;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Kernels.Backends.Gpu;

[Collection(SimulatedCuda.Collection)]
public class RegisterPlanTests
{
    private const int Repeats = 3, Trajectories = 8;

    public static TheoryData<string, int> DevicesAndSizes => Cases.Pairs(["ptx", "pocl"], [12, 168]);

    [SkippableTheory]
    [MemberData(nameof(DevicesAndSizes))]
    public void An_assignment_stays_simultaneous_whether_or_not_its_slots_fit_in_registers(string device, int size)
    {
        var slots = new Slots();
        var x = slots.Add("x", size);
        Phase shuffle = Shuffle(x), end = new(Status.Fresh);
        end.Then(Status.OutOfTime);
        var tape = new Tape(x, [.. x.Select(slot => shuffle[slot])]);
        var random = new Random(size);
        double[] inputs = [.. Enumerable.Range(0, Trajectories * size).Select(_ => (double)random.Next(-1000, 1000))];

        double[] found = TestDevices.Named(device).Run(new KernelProgram(slots, [shuffle, end], x, x, Precision.Double), inputs);

        Assert.Equal(inputs.Chunk(size).SelectMany(row => Enumerable.Range(0, Repeats).Aggregate(row, (y, _) => tape.Evaluate(y))), found);
    }

    [Theory]
    [InlineData(12, false)]
    [InlineData(168, true)]
    public void A_loop_touches_memory_only_for_want_of_registers(int size, bool touchesMemory)
    {
        var plan = RegisterPlan.Of(Shuffle(new Slots().Add("x", size)), Precision.Double, registers: 160);

        Assert.Equal(touchesMemory, plan.Body.Any(instruction => instruction.Kind == InstructionKind.Load));
        Assert.NotEmpty(plan.Carried);
    }

    // Swaps, copies, invariants and sums of slots far apart, in whole numbers so that every device is exact. Every slot is read.
    private static Phase Shuffle(Expr[] x)
    {
        var random = new Random(1);
        Expr Any() => x[random.Next(x.Length)];
        var phase = new Phase(Status.Fresh, Repeats);
        foreach (var six in x.Chunk(6))
        {
            phase.Set([six[0], six[1], six[2]], [six[1], six[0], Any()]);
            phase[six[3]] = six[2] + Any() - Functions.Abs(six[5]);
            phase.When(six[3] < Any(), six[4], Functions.Max(Any(), phase[six[3]]));
        }
        return phase;
    }
}
