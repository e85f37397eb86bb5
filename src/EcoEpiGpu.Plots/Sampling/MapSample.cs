using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Verdicts;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Sampling;

/// <summary>
/// The rows of the cells that a picture shows, gathered in one pass over the map. Memory depends on the picture, not on the map.
/// A place is a row-major index into the sampled axes.
/// </summary>
internal sealed class MapSample
{
    private readonly int[] first;
    private readonly byte[] count;
    private readonly bool[] undecided;
    private readonly List<int> outcomeOfRow = [];
    private readonly List<string?> reasons = [];
    private readonly Dictionary<string, List<double>> numbers;
    private readonly OrderedDictionary<(string? Regime, string? Survivors, string? Extinct, Attractor?), Outcome> outcomes = [];
    private readonly Dictionary<string, string> knownReasons = [];
    private readonly Dictionary<Outcome, SKColor> colors = [];
    private readonly int rowsPerCell;
    private readonly Basins? basins;

    /// <summary>Keeps the first <paramref name="rowsPerCell"/> rows of a cell, at most 255: those with the largest basins.</summary>
    public MapSample(
        MapReader map, IReadOnlyList<AxisSample> axes, IEnumerable<string> columns, int rowsPerCell, CancellationToken cancellation)
    {
        (Model, Axes, this.rowsPerCell) = (map.Header.Model, axes, rowsPerCell);
        Places = axes.Aggregate(1, (places, axis) => checked(places * axis.Count));
        (first, count, undecided) = (new int[Places], new byte[Places], new bool[Places]);
        numbers = columns.Distinct().ToDictionary(column => column, _ => new List<double>());
        basins = HasRegimes && axes.Any(axis => axis.Count > 1 && Model.States.Contains(axis.Axis.Name)) ? new Basins(Model, axes) : null;
        for (int group = 0; group < map.Table.Groups; group++)
        {
            cancellation.ThrowIfCancellationRequested();
            Read(map, group);
        }
        if (basins?.Sort() is { } attractors)
            Split(attractors);
    }

    public Model Model { get; }

    /// <summary>One for each axis of the map.</summary>
    public IReadOnlyList<AxisSample> Axes { get; }

    public int Places { get; }

    public int Rows => outcomeOfRow.Count;

    public bool HasRegimes => Model.Solver.Until is null;

    /// <summary>Every outcome in the rows that were kept.</summary>
    public IEnumerable<Outcome> Outcomes => HasRegimes ? outcomes.Values : [];

    public string? Reduction => AxisSample.Reduction(Axes);

    /// <summary>How far apart two neighbours along an axis are.</summary>
    public int Stride(int axis) => Axes.Skip(axis + 1).Aggregate(1, (places, later) => places * later.Count);

    /// <summary>The value of each axis in the cell that a place shows.</summary>
    public double[] PointOf(int place) => [.. Axes.Select((axis, k) => axis.ValueAt(place / Stride(k) % axis.Count))];

    /// <summary>The rows that were kept of its cell.</summary>
    public int CountAt(int place) => count[place];

    public IEnumerable<int> RowsAt(int place) => Enumerable.Range(first[place], count[place]);

    /// <summary>Whether any cell that the place stands for has no verdict, or under <c>until</c> did not get there.</summary>
    public bool IsUndecided(int place) => undecided[place];

    public SKColor ColorOf(Outcome outcome) =>
        colors.TryGetValue(outcome, out var color) ? color : colors[outcome] = Palette.Of(outcome, Model.Species);

    public bool IsMultistable(int place) =>
        HasRegimes && count[place] > 1 && RowsAt(place).Count(row => OutcomeOf(row).Regime != Regime.Undecided) > 1;

    public Outcome OutcomeOf(int row) => outcomes.GetAt(outcomeOfRow[row]).Value;

    /// <summary>The outcome with the largest basin.</summary>
    public Outcome? Leading(int place) => HasRegimes && count[place] > 0 ? OutcomeOf(first[place]) : null;

    /// <summary>A column's value for the largest basin, or NaN.</summary>
    public double Leading(int place, string column) => count[place] > 0 ? numbers[column][first[place]] : double.NaN;

    public string? ReasonOf(int row) => reasons[row];

    /// <summary>A column that was asked for, by row, with NaN for null.</summary>
    public IReadOnlyList<double> Numbers(string column) => numbers[column];

    private void Read(MapReader map, int group)
    {
        long[] cells = map.Table.Values<long>(group, Columns.Cell);
        var located = Array.ConvertAll(cells, Locate);
        if (Array.TrueForAll(located, cell => cell.Place < 0))
            return;

        string?[] reason = map.Table.Texts(group, Columns.Reason);
        string rank = HasRegimes ? Columns.Attractor : Columns.Start;
        int[] ranks = map.Table.ColumnNames.Contains(rank) ? map.Table.Values<int>(group, rank) : new int[cells.Length];
        var kept = new List<int>();
        for (int r = 0; r < cells.Length; r++)
        {
            var (place, shown) = located[r];
            if (place >= 0 && ranks[r] == 0 && reason[r] is not null)
                undecided[place] = true;
            if (!shown || count[place] == rowsPerCell)
                continue;
            if (count[place]++ == 0)
                first[place] = Rows + kept.Count;
            kept.Add(r);
        }
        if (kept.Count > 0)
        {
            Keep(map, group, kept, reason);
            basins?.Add(map, group, kept.Select(r => (r, located[r].Place)));
        }
    }

    private void Keep(MapReader map, int group, List<int> kept, string?[] reason)
    {
        string?[] Labels(string column) => HasRegimes ? map.Table.Texts(group, column) : new string?[reason.Length];
        string?[] regime = Labels(Columns.Regime), survivors = Labels(Columns.Survivors), extinct = Labels(Columns.Extinct);
        foreach (int r in kept)
        {
            var key = (regime[r], survivors[r], extinct[r], (Attractor?)null);
            if (!outcomes.ContainsKey(key))
                outcomes[key] = new Outcome(RegimeNames.Parse(regime[r] ?? Regime.Undecided.Name()), survivors[r] ?? "", extinct[r] ?? "");
            outcomeOfRow.Add(outcomes.IndexOf(key));
            reasons.Add(reason[r] is not { } text ? null : knownReasons.TryAdd(text, text) ? text : knownReasons[text]);
        }
        foreach (var (column, values) in numbers)
        {
            double[] all = map.Table.Numbers(group, column);
            values.AddRange(kept.Select(r => all[r]));
        }
    }

    // The first attractor of an outcome keeps its colour, and the others take shades that nothing else has.
    private void Split(Attractor?[] attractors)
    {
        var whole = outcomes.ToArray();
        outcomes.Clear();
        for (int row = 0; row < Rows; row++)
        {
            var ((regime, survivors, extinct, _), outcome) = whole[outcomeOfRow[row]];
            var key = (regime, survivors, extinct, attractors[row]);
            outcomes.TryAdd(key, outcome with { Attractor = attractors[row] });
            outcomeOfRow[row] = outcomes.IndexOf(key);
        }
        foreach (var outcome in Outcome.InOrder(outcomes.Values).OrderBy(outcome => outcome.Attractor is { Number: not 1 }))
        {
            colors[outcome] = outcome.Attractor?.Number switch
            {
                null or 1 => Palette.Of(outcome, Model.Species),
                0 => Palette.Mix(Palette.Of(outcome, Model.Species), Palette.Blank, 0.7),
                _ => Palette.Spare(outcome.Regime, [.. colors.Values, Palette.Of(outcome, Model.Species), SKColors.White]),
            };
        }
    }

    // The place that stands for a cell, or -1, and whether this is the cell that it shows.
    private (int Place, bool Shown) Locate(long cell)
    {
        int place = 0, stride = 1;
        bool shown = true;
        for (int k = Axes.Count - 1; k >= 0; k--)
        {
            var axis = Axes[k];
            (cell, long index) = Math.DivRem(cell, axis.Axis.Points);
            int along = axis.PlaceOf((int)index);
            if (along < 0)
                return (-1, false);
            shown &= axis.Kept[along] == index;
            place += along * stride;
            stride *= axis.Count;
        }
        return (place, shown);
    }
}
