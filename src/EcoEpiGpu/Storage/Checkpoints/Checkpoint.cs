using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Storage.RowGroups;

namespace EcoEpiGpu.Storage.Checkpoints;

/// <summary>
/// Every row that a sweep has computed, in the order it came, as the row groups of its map. Only the holder of the
/// <see cref="MapOutput"/> may open it.
/// </summary>
internal sealed class Checkpoint : IDisposable
{
    /// <summary>Another sweep's checkpoint with less work in it than this is a false start, and is not worth a refusal.</summary>
    private static readonly TimeSpan WorthKeeping = TimeSpan.FromMinutes(1);

    /// <summary>
    /// Short row groups are slow to read, and swell the footer. A map may have the first number of groups if, on average, they have the
    /// second number of rows. Chunks are short only where cells are dear, and writing those again takes no time in comparison.
    /// </summary>
    private static readonly (int Groups, int Rows)[] Tolerable = [(64, 1), (4096, 2048), (int.MaxValue, 16_384)];

    private readonly MapHeader sweep;
    private readonly ChunkJournal journal;
    private Journal.Mark first, end, replayed;
    private long replayedCells;

    /// <summary>Opens the checkpoint of a map, keeping all of it that is sound and belongs to this sweep.</summary>
    public Checkpoint(string map, MapHeader header, bool force, Action<string>? warn, CancellationToken cancellation)
    {
        (Path, sweep) = (CheckpointPath.For(map, header.Shard is not null), header);
        if (RowListCheckpoint.Recipe(Path) is { } recipe)
        {
            if (MapHeader.Difference(recipe, header.Recipe) is { } difference)
            {
                GiveUp(difference, isWorthKeeping: !force, warn);
                File.Delete(Path);
            }
            else
            {
                RowListCheckpoint.Convert(Path, map, header);
            }
        }
        journal = new ChunkJournal(Path);
        try
        {
            Recover(force, warn, cancellation);
        }
        catch
        {
            journal.Dispose();
            throw;
        }
    }

    public string Path { get; }

    public long Cells { get; private set; }

    public long Bytes => end.Offset;

    /// <summary>How the sweep of a checkpoint file differs from this one. Null if it does not, or if the file holds nothing.</summary>
    public static string? Difference(string path, MapHeader header)
    {
        using var journal = new ChunkJournal(path, FileAccess.Read);
        string? recipe = journal.ReadRecipe().Recipe ?? RowListCheckpoint.Recipe(path);
        return recipe is null ? null : MapHeader.Difference(recipe, header.Recipe);
    }

    /// <summary>The sweep's header, with the devices and releases that computed these rows.</summary>
    public MapHeader Provenance() =>
        sweep.From([.. journal.Headers(first, end).Select(chunk => (chunk.Header.Device, chunk.Header.Version)).Distinct()]);

    /// <summary>Adds a chunk of whole cells, which took this long.</summary>
    public void Append(RowGroup chunk, int cells, string device, TimeSpan took)
    {
        end = journal.Append(end, new ChunkHeader(cells, took, device, sweep.Version, chunk.Metadata), chunk.Pages);
        Cells += cells;
    }

    /// <summary>
    /// The chunks that come next, as far as they hold the cells asked for; each lasts until the next. Whatever is left of those cells
    /// must then be computed and appended, before the next replay.
    /// </summary>
    /// <param name="count">How many cells.</param>
    /// <param name="cellAt">The cell at each position from 0.</param>
    /// <param name="wanted">The columns to read; all, if null.</param>
    public IEnumerable<RowBatch> Replay(long count, Func<long, long> cellAt, Func<MapColumn, bool>? wanted = null)
    {
        MapColumn[] columns = [.. Layout().Where(column => wanted?.Invoke(column) ?? true)];
        var batch = new RowBatch(sweep.Model);
        for (long done = 0; done < count && replayed != end;)
        {
            var next = replayed;
            if (journal.Load(ref next, sweep, columns, batch) is not { } rows || !Holds(rows, done, count, cellAt))
            {
                journal.Truncate(end = replayed);
                Cells = replayedCells;
                yield break;
            }
            int cells = rows.CountCells();
            (replayed, replayedCells, done) = (next, replayedCells + cells, done + cells);
            yield return rows;
        }
    }

    /// <summary>Marks all that has been appended as seen, so that a replay will not give it again.</summary>
    public void SkipToEnd() => (replayed, replayedCells) = (end, Cells);

    public void Rewind() => (replayed, replayedCells) = (first, 0);

    /// <summary>Whether a footer would make a good map of the chunks so far.</summary>
    public bool CanBecomeMap()
    {
        ColumnSchema[] schema = [.. Layout().Select(column => column.Schema)];
        long groups = 0, rows = 0;
        foreach (var (header, _) in journal.Headers(first, end))
        {
            if (!header.Group.Schema.SequenceEqual(schema))
                return false;
            (groups, rows) = (groups + 1, rows + header.Group.Rows);
        }
        return Tolerable.Any(limit => groups <= limit.Groups && rows >= groups * limit.Rows);
    }

    /// <summary>Makes the file a map, and closes it. Until it is renamed, it is a checkpoint as well.</summary>
    public void BecomeMap(MapHeader header)
    {
        var footer = new ParquetFooter([.. Layout().Select(column => column.Schema)]);
        foreach (var (chunk, pages) in journal.Headers(first, end))
            footer.Add(chunk.Group, pages);
        journal.Finish(end, footer.ToBytes(header.ToMetadata(), MapHeader.ProductVersion).Span);
        journal.Dispose();
    }

    /// <summary>For when the map is safe.</summary>
    public void Discard() => Cells = 0;

    public void Dispose()
    {
        journal.Dispose();
        if (Cells == 0)
            File.Delete(Path);
    }

    private static bool Holds(RowBatch rows, long position, long count, Func<long, long> cellAt)
    {
        for (int r = 0; r < rows.Count; r++)
        {
            if (rows.Attractor[r] == 0 && (position == count || rows.Cell[r] != cellAt(position++)))
                return false;
        }
        return true;
    }

    private IReadOnlyList<MapColumn> Layout() => MapLayout.Of(sweep.Model, sweep.Refined);

    private void GiveUp(string difference, bool isWorthKeeping, Action<string>? warn)
    {
        string found = $"{Path} is the checkpoint of a different sweep: {difference}.";
        if (isWorthKeeping)
            throw new InputException($"{found} Finish that sweep, choose another output, or discard its work with `force`.");
        warn?.Invoke($"{found} It is discarded.");
    }

    private void Recover(bool force, Action<string>? warn, CancellationToken cancellation)
    {
        (string? recipe, end) = journal.ReadRecipe();
        string? difference = recipe is null ? null : MapHeader.Difference(recipe, sweep.Recipe);
        var work = TimeSpan.Zero;
        for (first = end; recipe is not null && (difference is null || work < WorthKeeping) && journal.Check(ref end) is { } chunk;)
        {
            cancellation.ThrowIfCancellationRequested();
            (Cells, work) = (Cells + chunk.Cells, work + chunk.Took);
        }

        if (difference is not null)
        {
            GiveUp(difference, isWorthKeeping: work >= WorthKeeping && !force, warn);
            Cells = 0;
        }
        else if (end.Offset < journal.Length && !(journal.EndsAsParquet && Cells == sweep.Cells))
        {
            warn?.Invoke($"{Path} is torn or damaged. The cells from there on are computed again.");
        }
        if (Cells == 0)
            first = end = journal.Begin(sweep.Recipe);
        else if (Provenance().VersionWarning(Path) is { } older)
            warn?.Invoke($"{older} To start afresh, delete it.");
        journal.Truncate(end);
        Rewind();
    }
}
