using System.Runtime.InteropServices;
using EcoEpiGpu.Maps;

namespace EcoEpiGpu.Sweeps;

/// <summary>Adds up a map's outcomes as its rows go by, in cell order.</summary>
internal sealed class RegimeCount(Model model)
{
    private readonly Dictionary<(Regime Regime, string Survivors, string Extinct), Outcome> outcomes = [];
    private readonly Dictionary<string, long> reasons = [], presumptions = [];
    private ((Regime, string, string) Key, Outcome? Outcome) latest;
    private long cells;
    private long multistable;
    private int decidedInCell;

    public long Cells => cells;

    /// <summary>Counts the row, and hands it on.</summary>
    public MapRow Add(MapRow row)
    {
        var verdict = row.Verdict;
        if (row.Attractor == 0)
            (cells, decidedInCell) = (cells + 1, 0);
        if (verdict.Reason is { } reason)
            reasons[reason] = reasons.GetValueOrDefault(reason) + 1;
        if (verdict.Presumption is { } presumption)
            presumptions[presumption] = presumptions.GetValueOrDefault(presumption) + 1;
        if (model.Solver.Until is not null)
            return row;

        if (verdict.Regime != Regime.Undecided && ++decidedInCell == 2)
            multistable++;
        var key = (verdict.Regime, verdict.Survivors, verdict.Extinct);
        // Neighbours mostly agree, and comparing is cheaper than hashing.
        if (latest.Outcome is not { } outcome || latest.Key != key)
            latest = (key, outcome = CollectionsMarshal.GetValueRefOrAddDefault(outcomes, key, out _) ??= new Outcome());
        outcome.Cells += outcome.LastCell == row.Cell ? 0 : 1;
        // An inferred cell has attractors, but nobody measured their basins.
        outcome.Weight += double.IsNaN(verdict.BasinFraction) ? 1.0 / row.Attractors : verdict.BasinFraction;
        outcome.LastCell = row.Cell;
        return row;
    }

    public SweepSummary Summary(string path, string device, TimeSpan elapsed) => new()
    {
        Path = path,
        Cells = cells,
        Multistable = multistable,
        Regimes =
        [
            .. outcomes.OrderByDescending(pair => pair.Value.Weight).Select(pair =>
                new RegimeShare(pair.Key.Regime, pair.Key.Survivors, pair.Key.Extinct, pair.Value.Cells, pair.Value.Weight / cells)),
        ],
        Reasons = reasons,
        Presumptions = presumptions,
        Device = device,
        Elapsed = elapsed,
    };

    private sealed class Outcome
    {
        public long Cells { get; set; }

        public double Weight { get; set; }

        public long LastCell { get; set; } = -1;
    }
}
