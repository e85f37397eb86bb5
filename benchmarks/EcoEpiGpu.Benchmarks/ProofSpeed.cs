using System.Diagnostics;
using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Analysis.Proofs;

namespace EcoEpiGpu.Benchmarks;

/// <summary>How long a proof of three states takes, over every cell of a model whose coexistence equilibrium alone is stable.</summary>
internal static class ProofSpeed
{
    /// <summary>The mean of a search and its verification on one core, whether or not it succeeds.</summary>
    private const double TargetSeconds = 0.1;

    private static readonly string[] Files =
    [
        .. Enumerable.Range(1, 4).Select(type => $"configs/responses/holling{type}.toml"),
        .. "seir sick-prey sirs".Split(' ').Select(name => $"tests/EcoEpiGpu.Tests/Answers/proofs/{name}.toml"),
    ];

    /// <summary>False if any model misses the target.</summary>
    public static bool Run()
    {
        Console.WriteLine(
            $"| Model | Cells | Proved | Mean on one core | Slowest | Speed-up of `compare` on {Environment.ProcessorCount} |");
        Console.WriteLine("|---|---|---|---|---|---|");
        return Array.ConvertAll(Files, file => Measure(Model.Load(Checkout.PathOf(file)))).Max() <= TargetSeconds;
    }

    private static double Measure(Model model)
    {
        var balance = new Balance(model);
        var (search, prover) = (new EquilibriumSearch(balance), new Prover(new(balance)));
        List<(bool IsProved, double Seconds)> attempts = [];
        for (long cell = 0; cell < model.Grid.Cells; cell++)
        {
            double[] point = model.Grid.PointOf(cell);
            if (Array.FindAll(
                search.At(point, 16, cell, default), one => one.Stability == Stability.Stable) is not [{ Face.Absent: [] } only])
                continue;
            var clock = Stopwatch.StartNew();
            attempts.Add((prover.Prove(point, only.State, default).Certificate is not null, clock.Elapsed.TotalSeconds));
        }
        double mean = attempts.Average(one => one.Seconds);
        Console.WriteLine($"| {model.Name} | {attempts.Count} | {attempts.Count(one => one.IsProved)} | {1e3 * mean:0.0} ms | "
            + $"{1e3 * attempts.Max(one => one.Seconds):0} ms | {SpeedUp(model):0.00} |");
        return mean;
    }

    // With no wide starts, nearly all of the time goes to proofs.
    private static double SpeedUp(Model model)
    {
        var folder = Directory.CreateTempSubdirectory("ecoepi-proofs");
        string map = Path.Combine(folder.FullName, "map.parquet");
        Sweep.RunAsync(model, map, new() { Device = "cpu" }).GetAwaiter().GetResult();
        TimeSpan On(int threads)
        {
            var clock = Stopwatch.StartNew();
            Comparison.MeasureWith(new() { Prove = true, WideStarts = 0 }, [map], new() { Device = "cpu", Threads = threads });
            return clock.Elapsed;
        }

        On(Environment.ProcessorCount);
        double ratio = On(1) / On(Environment.ProcessorCount);
        folder.Delete(recursive: true);
        return ratio;
    }
}
