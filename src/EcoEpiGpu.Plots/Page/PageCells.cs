using System.IO.Compression;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Plots.Sampling;
using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Storage.Maps;

namespace EcoEpiGpu.Plots.Page;

/// <summary>
/// As many of a map's cells as a page can carry, packed for <c>map-data.js</c>. Each array is of 32-bit words, stored a byte plane
/// at a time so that it deflates well: by place, the count of rows and the undecided flag; by row, the outcome, the reason and
/// then every numeric column.
/// </summary>
internal sealed class PageCells
{
    /// <summary>Base64 adds a third, and the scripts a little more, which keeps the page under 20 MB.</summary>
    public const int MostBytes = 14_000_000;

    /// <summary>The first try counts on deflating by this factor, which maps with large plain regions reach.</summary>
    private const double HopedShrinking = 3;

    /// <summary>Each axis's values are listed in the page, so none may be longer than this.</summary>
    private const int PageSide = 16_384;

    private const int RowsPerCell = 32;

    private PageCells(MapSample sample, string[] columns)
    {
        (Sample, NumericColumns) = (sample, columns);
        int[] rows = [.. Enumerable.Range(0, sample.Places).SelectMany(sample.RowsAt)];
        Outcomes = [.. Outcome.InOrder(sample.Outcomes)];
        Reasons = [.. rows.Select(sample.ReasonOf).Prepend(null).Distinct()];
        var outcomeIndex = Outcomes.Index().ToDictionary(pair => pair.Item, pair => (uint)pair.Index);

        var places = Enumerable.Range(0, sample.Places);
        Packed = Pack(
            [
                places.Select(place => (uint)sample.CountAt(place)),
                places.Select(place => sample.IsUndecided(place) ? 1u : 0),
                rows.Select(row => outcomeIndex.GetValueOrDefault(sample.OutcomeOf(row))),
                rows.Select(row => (uint)Array.IndexOf(Reasons, sample.ReasonOf(row))),
            ],
            [.. columns.Select(sample.Numbers).Select(values => rows.Select(row => values[row]))]);
    }

    public MapSample Sample { get; }

    public string[] NumericColumns { get; }

    public Outcome[] Outcomes { get; }

    /// <summary>The first is null, for rows that have none.</summary>
    public string?[] Reasons { get; }

    public byte[] Packed { get; }

    public static PageCells Fit(MapReader map, int mostBytes, CancellationToken cancellation)
    {
        var model = map.Header.Model;
        string[] notNumbers =
        [
            Columns.Cell, Columns.Attractor, Columns.Start, .. MapLayout.Of(model).OfType<TextColumn>().Select(column => column.Name),
        ];
        string[] columns = [.. map.Table.ColumnNames.Where(name => !notNumbers.Contains(name)).Except(MapLayout.AxisNames(model))];
        // Under `until` every start has a row; otherwise few cells have more than two.
        int rows = Math.Min(model.Starts.Points.Count, model.Solver.Until is null ? 2 : RowsPerCell);
        for (double places = HopedShrinking * mostBytes / (sizeof(uint) * (columns.Length + 2) * rows); ;)
        {
            var cells = new PageCells(new MapSample(map, Within(model.Axes, places), columns, RowsPerCell, cancellation), columns);
            if (cells.Packed.Length <= mostBytes || cells.Sample.Places == 1)
                return cells;
            places = 0.95 * cells.Sample.Places * mostBytes / cells.Packed.Length;
        }
    }

    /// <summary>
    /// At most that many places. The shortest axes come first: what they do not need of their share goes to the longer ones.
    /// </summary>
    public static AxisSample[] Within(IReadOnlyList<Axis> whole, double places)
    {
        var axes = new AxisSample[whole.Count];
        foreach (var (done, (k, axis)) in whole.Index().OrderBy(pair => pair.Item.Points).Index())
        {
            axes[k] = AxisSample.Whole(axis, (int)Math.Clamp(Math.Pow(places, 1.0 / (axes.Length - done)), 1, PageSide));
            places /= axes[k].Count;
        }
        return axes;
    }

    public static byte[] Pack(IEnumerable<uint>[] words, IEnumerable<double>[] numbers)
    {
        using var packed = new MemoryStream();
        using (var deflate = new DeflateStream(packed, CompressionLevel.Optimal))
        {
            foreach (var array in words.Concat(numbers.Select(values => values.Select(UpperHalf))))
                Write(deflate, array);
        }
        return packed.ToArray();
    }

    // Six digits, and unlike a float all of a double's range, which troughs of 1e-133 need.
    private static uint UpperHalf(double value) => (uint)((BitConverter.DoubleToUInt64Bits(value) + (1UL << 31)) >> 32);

    private static void Write(Stream stream, IEnumerable<uint> words)
    {
        uint[] all = [.. words];
        for (int shift = 0; shift < 32; shift += 8)
            stream.Write(Array.ConvertAll(all, word => (byte)(word >> shift)));
    }
}
