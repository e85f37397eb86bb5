using System.Globalization;
using EcoEpiGpu.Input;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Benchmarks.SideBySide;

/// <summary>
/// Runs the installed tool beside its peers, one core against one, checks that they agree, and prints a table. The tool's
/// time is the whole process. A slow peer gets an evenly spread sample of the cells, and its time is scaled up.
/// </summary>
internal sealed class Race
{
    private const int Runs = 5;

    /// <summary>RK4 is the same arithmetic everywhere, up to rounding.</summary>
    private const double ChecksumAgreement = 1e-9;

    /// <summary>Thresholds at a fixed time are themselves wrong near the boundaries.</summary>
    private const double LabelAgreement = 0.99;
    private const double RefinedAgreement = 0.9999;

    /// <summary>About four standard errors of the difference between two means over the paths.</summary>
    private const double MeanAgreement = 0.01;

    private static readonly OrderedDictionary<string, Action<Race>> ByName = new()
    {
        ["holling2"] = race => race.FixedSteps("holling2"),
        ["lorenz"] = race => race.FixedSteps("lorenz"),
        ["pollution"] = race => race.Pollution(),
        ["food-chain"] = race => race.FoodChain(),
        ["beddington"] = race => race.AgainstLoop("beddington", 1024, 53, "beddington_loop"),
        ["gestation"] = race => race.AgainstLoop("gestation", 256, 3, "gestation_rk4"),
        ["noise"] = race => race.Noisy(),
        ["kinds"] = race => race.Kinds(),
        ["cores"] = race => race.Cores(),
        ["refine"] = race => race.Refined(),
        ["r0"] = race => race.WithR0(),
        ["classify"] = race => race.Classify(),
        ["memory"] = race => race.Memory(),
        ["compare"] = race => race.Compare(),
    };

    private readonly Contestants contestants = new();
    private bool allAgree = true;

    public static string[] Parts => [.. ByName.Keys];

    /// <summary>False if any answers disagree.</summary>
    public bool Run(IEnumerable<string> parts)
    {
        Console.WriteLine("| Workload | ecoepi | Against | Its time | Ratio | Agreement |\n|---|---|---|---|---|---|");
        foreach (string part in parts)
            ByName[part](this);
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

    private static void Print(string workload, double ours, string peer, double theirs, string agreement)
    {
        string ratio = Numbers.Rounded(Math.Round(theirs / ours, theirs > 10 * ours ? 0 : 2));
        Console.WriteLine($"| {workload} | {Time(ours)} | {peer} | {Time(theirs)} | {ratio}× | {agreement} |");
    }

    private static string[] Square(string workload, int points) =>
        [.. Model.Load(Checkout.Workload(workload))
            .Axes.SelectMany(axis => new[] { "--axis", $"{axis.Name}={axis.From}:{axis.To}:{points}" })];

    private string MapFor(string name) => contestants.Scratch($"{name}.parquet");

    private TimedRun Sweep(string workload, string map, int cores, params string[] options) =>
        Sweep(contestants.Ecoepi, workload, map, cores, options);

    private static TimedRun Sweep(string tool, string workload, string map, int cores, string[] options) => TimedRun.Of(cores, [
        tool, "sweep", Checkout.Workload(workload), "-o", map, "--device", "cpu", "--no-plot", "--force",
        "--threads", $"{(cores > 0 ? cores : Environment.ProcessorCount)}", .. options,
    ]);

    private string Check(bool agrees, string figure)
    {
        allAgree &= agrees;
        return agrees ? figure : $"FAILED: {figure}";
    }

    private void FixedSteps(string workload)
    {
        var grid = Model.Load(Checkout.Workload(workload)).Grid;
        string map = MapFor(workload);
        List<(string Name, int Stride, string[] Command)> peers =
        [
            ("hand-vectorised C++", 1, [contestants.Cpp("rk4_vectors", workload)]),
            ("Boost.odeint", 67, [contestants.Cpp("rk4_odeint", workload)]),
        ];
        if (workload == "holling2")
            peers.Add(("Numba", 11, Contestants.Python("holling2_numba")));
        var runs = TimedRun.BestInTurns(Runs, [
            () => Sweep(workload, map, 1),
            .. peers.Select(Func<TimedRun> (peer) => () => TimedRun.Of(1, [.. peer.Command, $"{grid.Axes[0].Points}", $"{peer.Stride}"])),
        ]);

        foreach (var ((peer, stride, _), run) in peers.Zip(runs[1..]))
        {
            double checksum = Rows(map).Where(row => row.Cell % stride == 0).Average(row => row.Verdict.Mean.Sum());
            double difference = Math.Abs((double.Parse(run.Lines[0], CultureInfo.InvariantCulture) / checksum) - 1);
            string agreement = Check(difference < ChecksumAgreement, $"checksum to {Numbers.Rounded(difference, 1)}");
            Print($"{workload}, RK4, {Numbers.Count(grid.Cells)} cells", runs[0].Seconds, peer, run.Seconds * stride, agreement);
        }
    }

    private void Pollution()
    {
        const int Points = 384;
        string map = MapFor("pollution");
        var ours = TimedRun.Best(Runs, () => Sweep("pollution", map, 1));
        AgainstThresholds($"pollution map, {Points}²", ours, map, Points, "heyoka", 73, Contestants.Python("pollution_heyoka"));
        AgainstThresholds($"pollution map, {Points}²", ours, map, Points, "Boost.odeint", 73, contestants.Cpp("pollution_odeint"));
        AgainstThresholds($"pollution map, {Points}²", ours, map, Points, "SciPy", 4057, Contestants.Python("pollution_scipy"));
    }

    private void FoodChain()
    {
        const int Points = 24;
        string map = MapFor("food-chain");
        var ours = TimedRun.Best(Runs, () => Sweep("food-chain", map, 1));
        AgainstThresholds($"food-chain map, {Points}²", ours, map, Points, "Boost.odeint", 1, contestants.Cpp("food_chain_odeint"));
    }

    private void AgainstLoop(string workload, int points, int stride, string peer)
    {
        string map = MapFor(workload);
        AgainstThresholds($"{workload} map, {points}²", Sweep(workload, map, 1), map, points, "a C++ loop", stride, contestants.Cpp(peer));
    }

    // The peer's time is scaled to as many steps as the tool took, those that checked the step among them.
    private void Noisy()
    {
        const int Points = 24, Stride = 7;
        string map = MapFor("noisy"), peer = contestants.Cpp("noisy_heun");
        var runs = TimedRun.BestInTurns(Runs, () => Sweep("noisy", map, 1), () => TimedRun.Of(1, peer, $"{Points}", $"{Stride}"));
        double[] printed = [.. runs[1].Lines.Select(line => double.Parse(line, CultureInfo.InvariantCulture))];
        long steps = Rows(map).Sum(row => row.Verdict.Steps);
        double difference =
            Math.Abs((printed[1] / Rows(map).Where(row => row.Cell % Stride == 0).Average(row => row.Verdict.Mean.Sum())) - 1);
        string agreement = Check(difference < MeanAgreement, $"mean to {Numbers.Rounded(difference, 1)}");
        Print($"noisy paths, {Numbers.Count(steps)} steps", runs[0].Seconds, "a C++ loop", runs[1].Seconds * steps / printed[0], agreement);
    }

    private void Kinds()
    {
        foreach (string kind in (string[])["chaos", "food-chain", "forced", "conserved", "stiff", "large", "plain", "light"])
        {
            string map = MapFor(kind), released = MapFor($"{kind}-released");
            var runs = TimedRun.BestInTurns(Runs, () => Sweep(kind, map, 1), () => Sweep(contestants.Release, kind, released, 1, []));
            int cells = Rows(map).Count(), same = Rows(map).Select(Label).Intersect(Rows(released).Select(Label)).Count();
            string agreement = Check(same >= LabelAgreement * cells, $"{same} of {cells} labels");
            Print($"{kind} map", runs[0].Seconds, Contestants.ReleasedCommit, runs[1].Seconds, agreement);
        }
    }

    // At two sizes, since start-up is a tenth of the smaller run and does not share out.
    private void Cores()
    {
        Cores(384, Runs);
        Cores(1024, 2);
    }

    private void Cores(int points, int turns)
    {
        string one = MapFor("one-core"), two = MapFor("two-cores");
        string[] grid = Square("pollution", points);
        var runs = TimedRun.BestInTurns(turns, () => Sweep("pollution", two, 2, grid), () => Sweep("pollution", one, 1, grid));
        string agreement = Check(Rows(one).Select(Label).SequenceEqual(Rows(two).Select(Label)), "every label");
        Print($"pollution map, {points}², two cores", runs[0].Seconds, "one core", runs[1].Seconds, agreement);
    }

    private void Refined()
    {
        const int Points = 2048;
        string map = MapFor("refined"), fullMap = MapFor("pollution");
        var ours = TimedRun.Best(Runs, () => Sweep("pollution", map, 1, [.. Square("pollution", Points), "--refine"]));
        AgainstThresholds(
            $"pollution map, {Points}², --refine", ours, map, Points, "Boost.odeint", 2089, contestants.Cpp("pollution_odeint"));

        var full = Sweep("pollution", fullMap, 1, Square("pollution", Points));
        long differ = Rows(map).Zip(Rows(fullMap)).LongCount(pair => Label(pair.First) != Label(pair.Second));
        string agreement = Check(differ <= (1 - RefinedAgreement) * Points * Points, $"{differ} cells differ");
        Print("the same", ours.Seconds, "ecoepi without --refine", full.Seconds, agreement);
    }

    private void WithR0()
    {
        string with = MapFor("with-r0"), without = MapFor("without-r0");
        var runs = TimedRun.BestInTurns(Runs, () => Sweep("epidemic-r0", with, 1), () => Sweep("epidemic", without, 1));
        string agreement = Check(Rows(with).Select(Label).SequenceEqual(Rows(without).Select(Label)), "every label");
        Print("SIR map, 700², with R0", runs[0].Seconds, "ecoepi without R0", runs[1].Seconds, agreement);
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
        var run = TimedRun.Best(Runs, () => TimedRun.Of(1, contestants.Ecoepi, "classify", "pollution"));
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
            string map = MapFor("equilibria");
            var run = Sweep("equilibria", map, 0, Square("equilibria", points));
            long cells = (long)points * points;
            string cost = $"{Numbers.Rounded(1e6 * run.Seconds / cells, 3)} µs a cell, {run.PeakBytes / 1_000_000} MB at peak";
            Console.WriteLine($"| two-prey map, {Numbers.Count(cells)} cells, all cores | {Time(run.Seconds)}: {cost} | | | | |");
            File.Delete(map);
        }
    }
}
