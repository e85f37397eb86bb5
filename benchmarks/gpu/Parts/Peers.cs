using System.ComponentModel;
using System.Globalization;
using EcoEpiGpu.Benchmarks;
using EcoEpiGpu.Benchmarks.SideBySide;
using EcoEpiGpu.Kernels.Backends.Gpu;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Sweeps.Scheduling;
using EcoEpiGpu.Verdicts;
using static EcoEpiGpu.GpuKit.Bench;

namespace EcoEpiGpu.GpuKit.Parts;

/// <summary>Other ways to the same answers on the same card, where their tools are installed.</summary>
internal static class Peers
{
    /// <summary>RK4 is the same arithmetic everywhere, up to rounding.</summary>
    private const double ChecksumAgreement = 1e-9;

    /// <summary>Thresholds at a fixed time are themselves wrong near the boundaries.</summary>
    private const double LabelAgreement = 0.99;

    /// <summary>Our RK4 kernel beside one written by hand in CUDA. Both times are the kernel's alone.</summary>
    public static Finding HandWritten(Bench bench, string workload)
    {
        if (!Runs("nvcc", "--version"))
            return new(Outcome.Skipped, "nvcc is not on the PATH");
        bool isCuda = bench.Device.Id.StartsWith("cuda", StringComparison.Ordinal);
        TimedRun.Of(
            0, "nvcc", "-std=c++20", "-O3", $"-arch={(isCuda ? "native" : "sm_90")}", "--expt-relaxed-constexpr",
            "-include", Checkout.PathOf($"benchmarks/peers/{workload}.hpp"), Checkout.PathOf("benchmarks/peers/rk4_cuda.cu"), "-o", "peer");
        if (!isCuda)
            return new(Outcome.Skipped, "the peer was compiled, and needs a CUDA device to run");

        var model = bench.Sized(workload, workload == "lorenz" ? 1 << 22 : 2048);
        var peer = TimedRun.Of(0, Path.GetFullPath("peer"), $"{model.Axes[0].Points}");
        var (steps, lastStep) = FinalState.Divide(model.Solver.Until!.Value, model.Solver.FixedStep!.Value);
        var sums = new double[model.Grid.Cells];
        double[] start = model.InitialAt(model.Grid.PointOf(0));
        using var gpu = (GpuBackend)bench.Device.Open!();
        var run = ModelVariants.ForMap(model).First.Programs.FixedStep(Precision.Double);
        double ours = KernelRates.Seconds(
            gpu, run.Program, sums.Length, (cell, row) => run.Write(row, model.Grid.PointOf(cell), start, steps, lastStep),
            (cell, row) => sums[cell] = row.ToArray().Sum());
        double difference = Math.Abs((double.Parse(peer.Lines[0], CultureInfo.InvariantCulture) / sums.Average()) - 1);
        return Finding.Of(
            difference < ChecksumAgreement,
            $"{sums.Length:#,0} cells: our kernel {Three(1e3 * ours)} ms, the peer's {Three(1e3 * peer.Seconds)} ms, "
            + $"{Three(peer.Seconds / ours)}×; checksums agree to {difference:0e0}",
            new { Cells = sums.Length, Seconds = ours, PeerSeconds = peer.Seconds, ChecksumDifference = difference });
    }

    /// <summary>
    /// Our whole process, warm, beside diffrax's solve after compiling. It gets a sample that fills a card, and is scaled up.
    /// </summary>
    public static Finding Diffrax(Bench bench)
    {
        const int Stride = 61;
        string python = Environment.GetEnvironmentVariable("PYTHON") ?? "python3";
        if (!Runs(python, "-c", "import diffrax"))
            return new(Outcome.Skipped, $"{python} cannot import diffrax");

        var model = bench.Sized("pollution", 4096);
        var peer = TimedRun.Of(0, python, Checkout.PathOf("benchmarks/peers/pollution_diffrax.py"), $"{model.Axes[0].Points}", $"{Stride}");
        var (platform, labels) = (peer.Lines[0], peer.Lines[1..]);
        using var compiled = new CompiledModel(model, [Cpu], new());
        int same = compiled.Compute(labels.Length, k => k * Stride, default).SelectMany(rows => rows)
            .Select(row => $"{row.Cell},{row.Verdict.Regime.Name()},{row.Verdict.Survivors}").Intersect(labels).Count();
        Sweep(model, bench.Device.Id);
        double ours = Sweep(model, bench.Device.Id).Seconds, theirs = peer.Seconds * model.Grid.Cells / labels.Length;
        return Finding.Of(
            same >= Math.Floor(LabelAgreement * labels.Length),
            $"{model.Grid.Cells:#,0} cells: we take {Three(ours)} s, diffrax on {platform} {Three(theirs)} s (scaled), "
            + $"{Three(theirs / ours)}×; {same:#,0} of {labels.Length:#,0} labels agree",
            new { model.Grid.Cells, Seconds = ours, PeerSeconds = theirs, PeerDevice = platform, Sampled = labels.Length, Agreed = same });
    }

    private static bool Runs(params string[] command)
    {
        try
        {
            TimedRun.Of(0, command);
            return true;
        }
        catch (Exception e) when (e is Win32Exception or InvalidOperationException)
        {
            return false;
        }
    }
}
