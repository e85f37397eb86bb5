using EcoEpiGpu.Kernels.Backends.Gpu;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Structure.Fields;
using static EcoEpiGpu.GpuKit.Bench;

namespace EcoEpiGpu.GpuKit.Parts;

/// <summary>Times kernels alone: one batch that fills the device, with no transfers and no work on the host.</summary>
internal static class KernelRates
{
    private const int Runs = 3;

    /// <summary>The first pass's arithmetic, as a share of what the device does on nothing but fused multiply-adds.</summary>
    public static Finding ShareOfPeak(Bench bench)
    {
        using var gpu = (GpuBackend)bench.Device.Open!();
        var model = bench.Sized("pollution", 640);
        var dynamics = ModelVariants.ForMap(model).First;
        var pass = dynamics.Programs.FirstPass(Precision.Double, new(Method.DormandPrince));
        long steps = 0;
        double seconds = Seconds(gpu, pass.Program, (int)model.Grid.Cells, Write, (_, row) => steps += pass.Read(row).Steps);
        double ofStep = Operations(pass.Program.Round.First(phase => phase.IsHot)), rate = steps / Runs / seconds * ofStep;
        double peak = Peak(gpu, (int)model.Grid.Cells);
        return Finding.Of(
            steps > 0,
            $"the first pass does {Three(rate / 1e12)} of a measured {Three(peak / 1e12)} TFLOP/s, or {rate / peak:0%}: "
            + $"{Three(rate / ofStep / 1e9)} billion steps a second, of {ofStep} operations each",
            new { FirstPassFlops = rate, PeakFlops = peak, Share = rate / peak, OperationsPerStep = ofStep });

        void Write(int cell, Span<double> row)
        {
            double[] point = model.Grid.PointOf(cell);
            var start = dynamics.Launch(point, model.InitialAt(point));
            pass.Write(row, start.Parameters, start.Y, start.Peak, 0, start.StepLimit, start, default);
        }
    }

    /// <summary>The fastest of a few runs.</summary>
    public static double Seconds(
        GpuBackend gpu, KernelProgram program, int count, Action<int, Span<double>> write, Action<int, ReadOnlySpan<double>> read) =>
        Enumerable.Range(0, Runs).Min(_ =>
        {
            double before = gpu.Use.Kernels.Seconds;
            gpu.CreateRunner(program).Run(count, write, read, default);
            return gpu.Use.Kernels.Seconds - before;
        });

    private static double Peak(GpuBackend gpu, int threads)
    {
        const int Chains = 8, Links = 32, Repeats = 1024;
        var slots = new Slots();
        Expr[] x = slots.Add("x", Chains);
        var made = slots.Add("made");
        var phase = new Phase(Status.Fresh, Repeats) { [made] = made + 1 };
        phase.Set(x, Array.ConvertAll(x, first => Enumerable.Range(0, Links).Aggregate(first, (y, _) => (y * y) - 0.75)));
        phase.When(made + 1 >= Repeats, Status.OutOfTime);
        var program = new KernelProgram(slots, [phase], x, x, Precision.Double);
        double seconds = Seconds(gpu, program, threads, (k, row) => row.Fill((double)k / threads), (_, _) => { });
        return Operations(phase) * Repeats * threads / seconds;
    }

    // Comparisons, selections and the steps inside a division do not count.
    private static double Operations(Phase step) => LoweredPhase.Of(Lowering.Lower(step, Precision.Double)).Body.Sum(one => one.Op switch
    {
        Op.MultiplyAdd or Op.MultiplySubtract or Op.MultiplyAddNegated => 2,
        Op.Add or Op.Subtract or Op.Multiply or Op.Divide or Op.Sqrt => 1,
        _ => 0,
    });
}
