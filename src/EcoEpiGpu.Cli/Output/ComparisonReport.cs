using EcoEpiGpu.Analysis.Comparisons;
using EcoEpiGpu.Input;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Cli.Output;

/// <summary>A comparison, as tables and sentences.</summary>
internal static class ComparisonReport
{
    public const string Caveat =
        "Globally stable means that every start tried reaches the equilibrium. That is sampled evidence, not proof.";

    private const int CounterexamplesShown = 3;

    public static void Print(Terminal terminal, IReadOnlyList<StabilityMap> maps)
    {
        var sample = maps[0].Model.Grid.Design;
        string Size(RegionSize size) => sample is null
            ? $"{100 * size.Share:0.00} ± {100 * size.Uncertainty:0.00}% ({Numbers.Count(size.Cells)})"
            : $"{Percent(size.Share)} ({Prose.Percents(size.Estimate)})";
        terminal.Out.WriteLine("The coexistence equilibrium, as a share of "
            + (sample is null ? $"{Numbers.Count(maps[0].Cells.Length)} cells:" : $"{sample.Words}, with 95% intervals:"));
        terminal.Table(maps.Select(string[] (map) => [map.Name, .. Regions.All.Select(region => Size(map[region]))])
            .Prepend(["model", .. Regions.All.Select(Regions.Words)]), "  ");
        terminal.Out.WriteLine(Caveat);
        foreach (var (name, rivals) in maps.Select(map => (map.Name, map.Cells.Count(cell => cell.HasRival))))
        {
            if (rivals > 0)
                terminal.Out.WriteLine($"In {Numbers.Count(rivals)} of those cells of {name}, another equilibrium is stable too.");
        }

        if (maps.Count > 1)
        {
            terminal.Out.WriteLine($"\nRanking (≈ is a tie {(sample is null ? "at this resolution" : "within sampling error")}):");
            terminal.Table(Regions.All.Select(region => new[] { region.Words(), Ranking.Words(maps, region) }), "  ");
            if (sample is not null)
            {
                terminal.Out.WriteLine("\nThe first less the second, in percentage points (* is beyond sampling error, at 95%):");
                terminal.Table(Ranking.Pairs(maps).Select(pair => Differences(pair.First, pair.Second))
                    .Prepend(["", "", .. Regions.All.Select(Regions.Words)]), "  ");
            }
            terminal.Out.WriteLine("\nCells in both regions, and their share of the cells in either:");
            terminal.Table(Ranking.Pairs(maps).Select(pair => Overlaps(pair.First, pair.Second))
                .Prepend(["", "", .. Regions.All.Select(Regions.Words)]), "  ");
        }
        terminal.Out.WriteLine("\nRegimes, as a share of all trajectories, which are every start in every cell:");
        terminal.Table(Regimes(maps), "  ");
        foreach (var map in maps)
            Array.ForEach(map.Theorems, theorem => Print(terminal, map, theorem));
        terminal.Out.WriteLine();
    }

    private static string Percent(double share) => double.IsNaN(share) ? "none" : $"{100 * share:0.00}%";

    private static string[] Differences(StabilityMap a, StabilityMap b) =>
    [
        a.Name, b.Name,
        .. Regions.All.Select(region => a.Lead(b, region)).Select(lead =>
            $"{100 * lead.Value:+0.00;-0.00;0.00} ({100 * lead.Low:0.00} to {100 * lead.High:0.00}){(lead.ExcludesZero ? " *" : "")}"),
    ];

    private static string[] Overlaps(StabilityMap a, StabilityMap b) =>
    [
        a.Name, b.Name,
        .. Regions.All.Select(region => a.Overlap(b, region) is > 0 and var both
            ? $"{Numbers.Count(both)} ({Percent(a.Jaccard(b, region))})"
            : "0"),
    ];

    private static IEnumerable<string[]> Regimes(IReadOnlyList<StabilityMap> maps) => maps
        .SelectMany(map => map.Regimes.Regimes, (map, share) => (Map: map, Share: share))
        .GroupBy(found => (found.Share.Regime, found.Share.Survivors))
        .OrderByDescending(outcome => outcome.Sum(found => found.Share.Share))
        .SelectMany(outcome => SummaryReport.Lines(
            outcome.First().Share,
            [.. maps.Select(map => Percent(outcome.Where(found => found.Map == map).Sum(found => found.Share.Share)))]))
        .Prepend(["regime", "survivors", .. maps.Select(map => map.Name)]);

    private static void Print(Terminal terminal, StabilityMap map, Theorem theorem)
    {
        if (!theorem.Holds.Contains(true))
        {
            terminal.Out.WriteLine($"\n{theorem.Name} holds in no cell of {map.Name}.");
            return;
        }
        static string Setting(Axis axis, double value) => $"{axis.Name} = {Numbers.Rounded(value)}";
        string Place(int cell) => $"({string.Join(", ", map.Model.Axes.Zip(map.Model.Grid.PointOf(cell), Setting))})";
        terminal.Out.WriteLine($"\n{theorem.Name}, in {map.Name}:");
        foreach (var region in Regions.All.Skip(1))
        {
            var (covered, cells, against) = map.Hold(theorem, region);
            string examples = string.Join(", ", against.Take(CounterexamplesShown).Select(Place));
            string beyond = against.Count == 0
                ? "no other feasible cell"
                : $"{Numbers.Count(against.Count)} feasible cells that are not, such as {examples}";
            terminal.Out.WriteLine($"  It holds in {Numbers.Count(covered)} of the {Numbers.Count(cells)} {region.Words()} cells "
                + $"({Percent((double)covered / cells)}), and in {beyond}.");
        }
        if (map.HoldsInVain(theorem) is > 0 and var vain)
            terminal.Out.WriteLine($"  It also holds in {Numbers.Count(vain)} cells that have no coexistence equilibrium.");
    }
}
