using EcoEpiGpu.Analysis.Comparisons;
using EcoEpiGpu.Input;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Cli.Output;

/// <summary>A comparison, as tables and sentences.</summary>
internal static class ComparisonReport
{
    private const int CounterexamplesShown = 3;

    public static void Print(Terminal terminal, Comparison comparison)
    {
        var (maps, regions, subject) = (comparison.Maps, comparison.Measured, comparison.Header.Subject);
        var sample = maps[0].Model.Grid.Design;
        string Size(RegionSize size) => sample is null
            ? $"{100 * size.Share:0.00} ± {100 * size.Uncertainty:0.00}% ({Numbers.Count(size.Cells)})"
            : $"{Percent(size.Share)} ({Prose.Percents(size.Estimate)})";
        terminal.Out.WriteLine($"{char.ToUpperInvariant(subject[0])}{subject[1..]}, as a share of "
            + (sample is null ? $"{Numbers.Count(maps[0].Cells.Length)} cells:" : $"{sample.Words}, with 95% intervals:"));
        terminal.Table(maps.Select(string[] (map) => [map.Name, .. regions.Select(region => Size(map[region]))])
            .Prepend(["model", .. regions.Select(Regions.Words)]), "  ");
        terminal.Out.WriteLine(comparison.Header.Meaning.Replace(". ", ".\n"));
        if (maps.Any(map => map.Regions.Refutations.Count > 0))
        {
            terminal.Out.WriteLine("\nWhat refutes the cells that are only locally stable:");
            terminal.Table(maps.SelectMany(Refutations).Prepend(["model", "other attractor", "cells", "such as", "from the start"]), "  ");
        }

        if (maps.Count > 1)
        {
            terminal.Out.WriteLine($"\nRanking (≈ is a tie {(sample is null ? "at this resolution" : "within sampling error")}):");
            terminal.Table(regions.Select(region => new[] { region.Words(), Ranking.Words(maps, region) }), "  ");
            if (sample is not null)
            {
                terminal.Out.WriteLine("\nThe first less the second, in percentage points (* is beyond sampling error, at 95%):");
                terminal.Table(Ranking.Pairs(maps).Select(pair => Differences(pair.First, pair.Second, regions))
                    .Prepend(["", "", .. regions.Select(Regions.Words)]), "  ");
            }
            terminal.Out.WriteLine("\nCells in both regions, and their share of the cells in either:");
            terminal.Table(Ranking.Pairs(maps).Select(pair => Overlaps(pair.First, pair.Second, regions))
                .Prepend(["", "", .. regions.Select(Regions.Words)]), "  ");
        }
        terminal.Out.WriteLine("\nRegimes, as a share of all trajectories, which are every start in every cell:");
        terminal.Table(Regimes(maps), "  ");
        foreach (var map in maps)
        {
            foreach (string theorem in map.Regions.Theorems.Keys)
                Print(terminal, map, theorem, regions);
        }
        terminal.Out.WriteLine();
    }

    private static string Percent(double share) => double.IsNaN(share) ? "none" : $"{100 * share:0.00}%";

    private static string Settings(IEnumerable<(string Name, double Value)> values) =>
        string.Join(", ", values.Select(one => $"{one.Name} = {Numbers.Rounded(one.Value)}"));

    private static string Place(StabilityMap map, int cell) =>
        Settings(map.Model.Axes.Select(axis => axis.Name).Zip(map.Model.Grid.PointOf(cell)));

    // A sample's many axes would not fit on a line.
    private static IEnumerable<string[]> Refutations(StabilityMap map) => map.Regions.RefutedBy.Select(string[] (kind) =>
    [
        map.Name, kind.By, Numbers.Count(kind.Cells), map.Model.Grid.Design is null ? Place(map, kind.First) : $"cell {kind.First}",
        Settings(map.Regions.Refutations[kind.First].Start),
    ]);

    private static string[] Differences(StabilityMap a, StabilityMap b, StabilityRegion[] regions) =>
    [
        a.Name, b.Name,
        .. regions.Select(region => a.Lead(b, region)).Select(lead =>
            $"{100 * lead.Value:+0.00;-0.00;0.00} ({100 * lead.Low:0.00} to {100 * lead.High:0.00}){(lead.ExcludesZero ? " *" : "")}"),
    ];

    private static string[] Overlaps(StabilityMap a, StabilityMap b, StabilityRegion[] regions) =>
    [
        a.Name, b.Name,
        .. regions.Select(region => a.Overlap(b, region) is > 0 and var both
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

    private static void Print(Terminal terminal, StabilityMap map, string theorem, StabilityRegion[] regions)
    {
        if (!map.Regions.Theorems[theorem].Contains(true))
        {
            terminal.Out.WriteLine($"\n{theorem} holds in no cell of {map.Name}.");
            return;
        }
        terminal.Out.WriteLine($"\n{theorem}, in {map.Name}:");
        foreach (var region in regions.Skip(1))
        {
            var (covered, cells, against) = map.Hold(theorem, region);
            string examples = string.Join(", ", against.Take(CounterexamplesShown).Select(cell => $"({Place(map, cell)})"));
            string beyond = region == StabilityRegion.Proved
                ? $"{Numbers.Count(map.Hold(theorem, StabilityRegion.NotRefuted).Covered - covered)} more that are not refuted"
                : against.Count == 0 ? "no other feasible cell"
                : $"{Numbers.Count(against.Count)} feasible cells that are not, such as {examples}";
            terminal.Out.WriteLine($"  It holds in {Numbers.Count(covered)} of the {Numbers.Count(cells)} {region.Words()} cells "
                + $"({Percent((double)covered / cells)}), and in {beyond}.");
        }
        if (map.HoldsInVain(theorem) is > 0 and var vain)
            terminal.Out.WriteLine($"  It also holds in {Numbers.Count(vain)} cells that have no such equilibrium.");
    }
}
