using EcoEpiGpu.Maps;

namespace EcoEpiGpu.Sweeps;

/// <summary>Adds up a map's outcomes as its rows go by, in cell order.</summary>
internal sealed class RegimeCount(Model model)
{
    private readonly Dictionary<(Regime Regime, string Survivors, string Extinct), Outcome> outcomes = [];
    private readonly Dictionary<string, long> reasons = [];
    private long cells;
    private long multistable;
    private int decidedInCell;

    /// <summary>Counts the row, and hands it on.</summary>
    public MapRow Add(MapRow row)
    {
        var verdict = row.Verdict;
        if (row.Attractor == 0)
            (cells, decidedInCell) = (cells + 1, 0);
        if (verdict.Reason is { } reason)
            reasons[reason] = reasons.GetValueOrDefault(reason) + 1;
        if (model.Solver.Until is not null)
            return row;

        if (verdict.Regime != Regime.Undecided && ++decidedInCell == 2)
            multistable++;
        var key = (verdict.Regime, verdict.Survivors, verdict.Extinct);
        if (!outcomes.TryGetValue(key, out var outcome))
            outcomes[key] = outcome = new Outcome();
        outcome.Cells += outcome.LastCell == row.Cell ? 0 : 1;
        outcome.Weight += verdict.BasinFraction;
        outcome.LastCell = row.Cell;
        return row;
    }

    public SweepSummary Summary(string device, TimeSpan elapsed) => new()
    {
        Cells = cells,
        Multistable = multistable,
        Regimes =
        [
            .. outcomes.OrderByDescending(pair => pair.Value.Weight).Select(pair =>
                new RegimeShare(pair.Key.Regime, pair.Key.Survivors, pair.Key.Extinct, pair.Value.Cells, pair.Value.Weight / cells)),
        ],
        Reasons = reasons,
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
