using System.Runtime.InteropServices;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Sweeps;

/// <summary>Adds up a map's outcomes as its rows go by, in cell order. The totals do not depend on how the rows are batched.</summary>
internal sealed class RegimeCount(Model model)
{
    private readonly Dictionary<(Regime Regime, string Survivors, string Extinct), Outcome> outcomes = [];
    private readonly Dictionary<string, long> reasons = [], presumptions = [], withoutR0 = [];
    private long multistable;
    private int decidedInCell;

    public long Cells { get; private set; }

    /// <summary>Whether counting needs that column.</summary>
    public static bool Reads(MapColumn column) => column is TextColumn
        || column.Name is Columns.Cell or Columns.Start or Columns.Attractor or Columns.Attractors or Columns.BasinFraction;

    /// <summary>Counts the rows, and hands them on.</summary>
    public RowBatch Add(RowBatch rows)
    {
        Cells += rows.CountCells();
        var labels = rows.Verdicts.Label;
        for (int first = 0, end = 0; first < rows.Count; first = end)
        {
            // Neighbours mostly share a label, and comparing is cheaper than hashing.
            while (end < rows.Count && ReferenceEquals(labels[end], labels[first]))
                end++;
            Add(reasons, labels[first].Reason, end - first);
            Add(presumptions, labels[first].Presumption, end - first);
            Add(withoutR0, labels[first].R0Reason, end - first);
            if (model.Solver.Until is null)
                AddOutcomes(rows, labels[first], first, end);
        }
        return rows;
    }

    /// <summary>Adds the count of other cells.</summary>
    public void Add(RegimeCount other)
    {
        (Cells, multistable) = (Cells + other.Cells, multistable + other.multistable);
        foreach (var (reason, rows) in other.reasons)
            Add(reasons, reason, rows);
        foreach (var (presumption, rows) in other.presumptions)
            Add(presumptions, presumption, rows);
        foreach (var (reason, rows) in other.withoutR0)
            Add(withoutR0, reason, rows);
        foreach (var (key, theirs) in other.outcomes)
        {
            var outcome = OutcomeOf(key);
            (outcome.Cells, outcome.Weight) = (outcome.Cells + theirs.Cells, outcome.Weight + theirs.Weight);
        }
    }

    public SweepSummary Summary(string path, string device, TimeSpan elapsed) => new()
    {
        Path = path,
        Cells = Cells,
        Multistable = multistable,
        Regimes = [.. outcomes.OrderByDescending(pair => pair.Value.Weight).Select(pair => ShareOf(pair.Key, pair.Value))],
        Reasons = reasons,
        Presumptions = presumptions,
        R0Reasons = withoutR0,
        Device = device,
        Elapsed = elapsed,
    };

    private static void Add(Dictionary<string, long> counts, string? text, long rows)
    {
        if (text is not null)
            counts[text] = counts.GetValueOrDefault(text) + rows;
    }

    // The cells of a Saltelli group are not independent, and count as one.
    private RegimeShare ShareOf((Regime Regime, string Survivors, string Extinct) key, Outcome outcome)
    {
        double share = (double)outcome.Weight / Cells;
        return new(key.Regime, key.Survivors, key.Extinct, outcome.Cells, share)
        {
            Estimate = model.Grid.Design is { } design ? IntervalEstimate.OfShare(share, Math.Min(Cells, design.Count)) : null,
        };
    }

    private Outcome OutcomeOf((Regime, string, string) key) =>
        CollectionsMarshal.GetValueRefOrAddDefault(outcomes, key, out _) ??= new Outcome();

    private void AddOutcomes(RowBatch rows, VerdictLabel label, int first, int end)
    {
        var outcome = OutcomeOf((label.Regime, label.Survivors, label.Extinct));
        int whole = 0;
        for (int r = first; r < end; r++)
        {
            decidedInCell = rows.Attractor[r] == 0 ? 0 : decidedInCell;
            multistable += label.Regime != Regime.Undecided && ++decidedInCell == 2 ? 1 : 0;
            outcome.Cells += outcome.LastCell == rows.Cell[r] ? 0 : 1;
            outcome.LastCell = rows.Cell[r];
            double basin = rows.Verdicts[r].BasinFraction;
            // An inferred cell has attractors, but nobody measured their basins.
            if (basin == 1)
                whole++;
            else
                outcome.Weight += (decimal)(double.IsFinite(basin) ? basin : 1.0 / rows.Attractors[r]);
        }
        outcome.Weight += whole;
    }

    private sealed class Outcome
    {
        public long Cells { get; set; }

        /// <summary>Decimal, since sums of doubles depend on their order.</summary>
        public decimal Weight { get; set; }

        public long LastCell { get; set; } = -1;
    }
}
