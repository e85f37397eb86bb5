using System.Globalization;
using EcoEpiGpu.Input;
using EcoEpiGpu.Maps;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Benchmarks.SideBySide;

/// <summary>
/// Runs the installed tool beside its peers, one core against one, checks that they agree, and prints a table. The tool's
/// time is the whole process. A slow peer gets an evenly spread sample of the cells, and its time is scaled up.
/// </summary>
internal sealed class Race
{
    private const int Runs = 3;

    /// <summary>RK4 is the same arithmetic everywhere, up to rounding.</summary>
    private const double ChecksumAgreement = 1e-9;

    /// <summary>Thresholds at a fixed time are themselves wrong near the boundaries.</summary>
    private const double LabelAgreement = 0.99;
    private const double RefinedAgreement = 0.9999;

    private readonly Contestants contestants = new();
    private bool allAgree = true;

    public static string[] Parts { get; } = ["holling2", "lorenz", "pollution", "cores", "refine", "classify", "memory", "compare"];

    /// <summary>False if any answers disagree.</summary>
    public bool Run(IEnumerable<string> parts)
    {
        Console.WriteLine("| Workload | ecoepi | Against | Its time | Ratio | Agreement |\n|---|---|---|---|---|---|");
        foreach (string part in parts)
        {
            Action run = part switch
            {
                "holling2" or "lorenz" => () => FixedSteps(part),
                "pollution" => Pollution,
                "cores" => Cores,
                "refine" => Refined,
                "classify" => Classify,
                "compare" => Compare,
                _ => Memory,
            };
            run();
        }
        return allAgree;
    }

    private static string Time(double seconds) => $"{Numbers.Rounded(seconds, seconds < 1000 ? 3 : 6)} s";

    private static IEnumerable<MapRow> Rows(string map)
    {
        using var reader = new MapReader(map);
        foreach (var row in reader.Rows())
            yield return row;
    }

    private static string Label(MapRow row) => $"{row.Cell},{row.Verdict.Regime.Name()},{row.Verdict.Survivors}";

    private static void Print(string workload, double ours, string peer, double theirs, string agreement) =>
        Console.WriteLine($"| {workload} | {Time(ours)} | {peer} | {Time(theirs)} | {Numbers.Rounded(Math.Round(theirs / ours, theirs > 100 * ours ? 0 : 2))}× | {agreement} |");

    private static string[] Square(string workload, int points) =>
        [.. Model.Load(Checkout.Workload(workload))
            .Axes.SelectMany(axis => new[] { "--axis", $"{axis.Name}={axis.From}:{axis.To}:{points}" })];

    private (TimedRun Run, string Map) Sweep(string workload, int cores, int runs, params string[] options)
    {
        string map = contestants.Scratch($"{workload}{(options.Contains("--refine") ? "-refined" : "")}.parquet");
        string[] command = [contestants.Ecoepi, "sweep", Checkout.Workload(workload), "-o", map, "--device", "cpu", "--no-plot", "--force"];
        return (TimedRun.Best(runs, cores, [.. command, "--threads", $"{(cores > 0 ? cores : Environment.ProcessorCount)}", .. options]),
            map);
    }

    private string Check(bool agrees, string figure)
    {
        allAgree &= agrees;
        return agrees ? figure : $"FAILED: {figure}";
    }

    private void FixedSteps(string workload)
    {
        var grid = Model.Load(Checkout.Workload(workload)).Grid;
        var (ours, map) = Sweep(workload, 1, Runs);
        void Against(string peer, int stride, params string[] command)
        {
            var run = TimedRun.Best(Runs, 1, [.. command, $"{grid.Axes[0].Points}", $"{stride}"]);
            double checksum = Rows(map).Where(row => row.Cell % stride == 0).Average(row => row.Verdict.Mean.Sum());
            double difference = Math.Abs((double.Parse(run.Lines[0], CultureInfo.InvariantCulture) / checksum) - 1);
            string agreement = Check(difference < ChecksumAgreement, $"checksum to {Numbers.Rounded(difference, 1)}");
            Print($"{workload}, RK4, {Numbers.Count(grid.Cells)} cells", ours.Seconds, peer, run.Seconds * stride, agreement);
        }

        Against("hand-vectorised C++", 1, contestants.Cpp("rk4_vectors", workload));
        Against("Boost.odeint", 67, contestants.Cpp("rk4_odeint", workload));
        if (workload == "holling2")
            Against("Numba", 11, Contestants.Python("holling2_numba"));
    }

    private void Pollution()
    {
        const int Points = 384;
        var (ours, map) = Sweep("pollution", 1, Runs);
        AgainstThresholds($"pollution map, {Points}²", ours, map, Points, "Boost.odeint", 73, contestants.Cpp("pollution_odeint"));
        AgainstThresholds($"pollution map, {Points}²", ours, map, Points, "SciPy", 4057, Contestants.Python("pollution_scipy"));
    }

    // At two sizes, since start-up is a tenth of the smaller run and does not share out.
    private void Cores()
    {
        Cores(384, Runs);
        Cores(1024, 1);
    }

    private void Cores(int points, int runs)
    {
        var (one, map) = Sweep("pollution", 1, runs, Square("pollution", points));
        string[] labels = [.. Rows(map).Select(Label)];
        var (two, _) = Sweep("pollution", 2, runs, Square("pollution", points));
        Print($"pollution map, {points}², two cores", two.Seconds, "one core", one.Seconds,
            Check(labels.SequenceEqual(Rows(map).Select(Label)), "every label"));
    }

    private void Refined()
    {
        const int Points = 2048;
        var (ours, map) = Sweep("pollution", 1, Runs, [.. Square("pollution", Points), "--refine"]);
        AgainstThresholds(
            $"pollution map, {Points}², --refine", ours, map, Points, "Boost.odeint", 2089, contestants.Cpp("pollution_odeint"));

        var (full, fullMap) = Sweep("pollution", 1, 1, Square("pollution", Points));
        long differ = Rows(map).Zip(Rows(fullMap)).LongCount(pair => Label(pair.First) != Label(pair.Second));
        string agreement = Check(differ <= (1 - RefinedAgreement) * Points * Points, $"{differ} cells differ");
        Print("the same", ours.Seconds, "ecoepi without --refine", full.Seconds, agreement);
    }

    private void AgainstThresholds(string workload, TimedRun ours, string map, int points, string peer, int stride, params string[] command)
    {
        var run = TimedRun.Of(1, [.. command, $"{points}", $"{stride}"]);
        int same = Rows(map).Where(row => row.Cell % stride == 0).Select(Label).Intersect(run.Lines).Count();
        string agreement = Check(same >= Math.Floor(LabelAgreement * run.Lines.Length), $"{same} of {run.Lines.Length} labels");
        Print(workload, ours.Seconds, peer, run.Seconds * points * points / run.Lines.Length, agreement);
    }

    private void Classify()
    {
        var run = TimedRun.Best(10, 1, contestants.Ecoepi, "classify", "pollution");
        Console.WriteLine($"| classify pollution | {Time(run.Seconds)} | | | | {run.Lines[0]} |");
    }

    private void Compare()
    {
        var run = TimedRun.Of(2, [
            contestants.Ecoepi, "compare", .. Enumerable.Range(1, 4).Select(k => Checkout.PathOf($"configs/responses/holling{k}.toml")),
            "--axis", "m=0.1:10:64", "--axis", "h1=0.0001:0.5:64", "--axis", "h2=0.001:1:64",
            "--device", "cpu", "--force", "-o", contestants.Scratch("comparison.png"),
        ]);
        Console.WriteLine($"| compare, four models, 64³ cells, 8 starts, two cores | {Time(run.Seconds)} | | | | |");
    }

    private void Memory()
    {
        foreach (int points in (int[])[1415, 4473])
        {
            var (run, map) = Sweep("equilibria", 0, 1, Square("equilibria", points));
            long cells = (long)points * points;
            Console.WriteLine(
                $"| two-prey map, {Numbers.Count(cells)} cells, all cores | {Time(run.Seconds)}: {Numbers.Rounded(1e6 * run.Seconds / cells, 3)} µs a cell, "
                + $"{run.PeakBytes / 1_000_000} MB at peak | | | | |");
            File.Delete(map);
        }
    }
}
