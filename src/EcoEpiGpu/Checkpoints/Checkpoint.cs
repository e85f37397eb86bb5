using EcoEpiGpu.Maps;

namespace EcoEpiGpu.Checkpoints;

/// <summary>
/// Every row that a sweep has computed, in the order it came. The journal's first record is the sweep's recipe, and each later
/// one a chunk of whole cells. Only the holder of the <see cref="MapOutput"/> may open it.
/// </summary>
internal sealed class Checkpoint : IDisposable
{
    public const string Extension = ".checkpoint";

    /// <summary>Another sweep's checkpoint with less work in it than this is a false start, and is not worth a refusal.</summary>
    private static readonly TimeSpan WorthKeeping = TimeSpan.FromMinutes(1);

    private readonly Journal journal;
    private readonly MemoryStream record = new();
    private readonly List<string> devices = [];
    private readonly string device;
    private Journal.Mark end;
    private Journal.Mark replayed;
    private long replayedCells;
    private TimeSpan work;

    /// <summary>Opens the checkpoint of a map, keeping all of it that is sound and belongs to this sweep.</summary>
    public Checkpoint(string map, MapHeader header, bool force, Action<string>? warn, CancellationToken cancellation)
    {
        Path = PathFor(map, header.Shard is not null);
        device = header.Device;
        journal = new Journal(Path);
        try
        {
            Recover(Identity(header), force, warn, cancellation);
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

    /// <summary>What computed the cells that were found in it.</summary>
    public IReadOnlyList<string> Devices => devices;

    /// <summary>Beside the map. Readers of a folder of shards pass over names that begin with an underscore.</summary>
    public static string PathFor(string map, bool isShard = false) =>
        System.IO.Path.Combine(
            System.IO.Path.GetDirectoryName(map) ?? "", (isShard ? "_" : "") + System.IO.Path.GetFileName(map) + Extension);

    /// <summary>How the sweep of a checkpoint file differs from this one. Null if it does not, or if the file holds nothing.</summary>
    public static string? Difference(string path, MapHeader header)
    {
        using var journal = new Journal(path, FileAccess.Read);
        Journal.Mark start = default;
        return journal.Read(ref start) is { } first ? MapHeader.Difference(first.ReadString(), Identity(header)) : null;
    }

    /// <summary>Adds a chunk of whole cells, which took this long.</summary>
    public void Append(MapRow[] chunk, TimeSpan took)
    {
        int cells = MapRow.CellsIn(chunk);
        Append(writer =>
        {
            writer.Write(cells);
            writer.Write(took.Ticks);
            writer.Write(device);
            RowCodec.Write(writer, chunk);
        });
        Cells += cells;
    }

    /// <summary>
    /// The chunks that come next, as far as they hold the cells asked for. Whatever is left of those must then be computed
    /// and appended, before the next replay.
    /// </summary>
    public IEnumerable<MapRow[]> Replay(long count, Func<long, long> cellAt)
    {
        for (long done = 0; done < count && replayed != end;)
        {
            var next = replayed;
            if (journal.Read(ref next) is not { } reader || ReadChunk(reader, count - done, k => cellAt(done + k)) is not { } chunk)
            {
                journal.Truncate(end = replayed);
                Cells = replayedCells;
                yield break;
            }
            int cells = MapRow.CellsIn(chunk);
            (replayed, replayedCells, done) = (next, replayedCells + cells, done + cells);
            yield return chunk;
        }
    }

    /// <summary>Marks all that has been appended as seen, so that a replay will not give it again.</summary>
    public void SkipToEnd() => (replayed, replayedCells) = (end, Cells);

    /// <summary>For when the map is safe.</summary>
    public void Discard() => Cells = 0;

    public void Dispose()
    {
        journal.Dispose();
        record.Dispose();
        if (Cells == 0)
            File.Delete(Path);
    }

    private static string Identity(MapHeader header) => $"{header.Recipe}checkpoint layout {RowCodec.Layout}\n";

    private static (int Cells, TimeSpan Took, string Device) ReadLabel(BinaryReader reader) =>
        (reader.ReadInt32(), new TimeSpan(reader.ReadInt64()), reader.ReadString());

    private static MapRow[]? ReadChunk(BinaryReader reader, long mostCells, Func<long, long> cellAt)
    {
        if (ReadLabel(reader).Cells > mostCells)
            return null;
        var chunk = RowCodec.Read(reader);
        for (int r = 0, k = 0; r < chunk.Length; r += chunk[r].Attractors)
        {
            if (chunk[r].Cell != cellAt(k++))
                return null;
        }
        return chunk;
    }

    private void Recover(string identity, bool force, Action<string>? warn, CancellationToken cancellation)
    {
        string? difference = journal.Read(ref end) is { } first ? MapHeader.Difference(first.ReadString(), identity) : null;
        replayed = end;
        while ((difference is null || work < WorthKeeping) && journal.Read(ref end) is { } reader)
        {
            cancellation.ThrowIfCancellationRequested();
            var label = ReadLabel(reader);
            (Cells, work) = (Cells + label.Cells, work + label.Took);
            if (!devices.Contains(label.Device))
                devices.Add(label.Device);
        }

        if (difference is not null)
        {
            string found = $"{Path} is the checkpoint of a different sweep: {difference}.";
            if (work >= WorthKeeping && !force)
                throw new InputException($"{found} Finish that sweep, choose another output, or discard its work with --force.");
            warn?.Invoke($"{found} It is discarded.");
            (end, Cells) = (default, 0);
            devices.Clear();
        }
        else if (end.Offset < journal.Length)
        {
            warn?.Invoke($"{Path} is torn or damaged. The cells from there on are computed again.");
        }
        journal.Truncate(end);
        if (end != default)
            return;
        Append(writer => writer.Write(identity));
        replayed = end;
    }

    private void Append(Action<BinaryWriter> write)
    {
        record.Position = 0;
        write(new BinaryWriter(record));
        journal.Append(ref end, record.GetBuffer().AsMemory(0, (int)record.Position));
    }
}
