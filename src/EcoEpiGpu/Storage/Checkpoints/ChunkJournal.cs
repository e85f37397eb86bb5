using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Storage.RowGroups;

namespace EcoEpiGpu.Storage.Checkpoints;

/// <summary>
/// The layout of a checkpoint file: Parquet's first bytes, a record of the sweep's recipe, and for each chunk a record of its header and
/// one of its pages. A footer makes a map of it.
/// </summary>
internal sealed class ChunkJournal(string path, FileAccess access = FileAccess.ReadWrite) : IDisposable
{
    private readonly Journal journal = new(path, access);
    private readonly MemoryStream record = new();

    public long Length => journal.Length;

    public bool EndsAsParquet =>
        Length > 2 * ParquetFooter.Magic.Length && journal.Holds(ParquetFooter.Magic, Length - ParquetFooter.Magic.Length);

    /// <summary>The recipe and the place of the first chunk; or null and the file's start, if it has no sound beginning.</summary>
    public (string? Recipe, Journal.Mark First) ReadRecipe()
    {
        var mark = new Journal.Mark(ParquetFooter.Magic.Length, 0);
        return journal.Holds(ParquetFooter.Magic, 0) && journal.Read(ref mark) is { } first ? (first.ReadString(), mark) : default;
    }

    /// <summary>Starts the file afresh, and returns the place of the first chunk.</summary>
    public Journal.Mark Begin(string recipe)
    {
        Truncate(default);
        journal.WriteBare(ParquetFooter.Magic, default);
        return Append(new Journal.Mark(ParquetFooter.Magic.Length, 0), writer => writer.Write(recipe));
    }

    /// <summary>Writes a chunk at the end, and returns the new end.</summary>
    public Journal.Mark Append(Journal.Mark end, ChunkHeader header, ReadOnlyMemory<byte> pages) =>
        journal.Append(Append(end, header.Write), pages);

    /// <summary>The header of the chunk at the mark, which moves past it. Null if the chunk is not sound.</summary>
    public ChunkHeader? Check(ref Journal.Mark mark) => Read(ref mark)?.Header;

    /// <summary>The same, for its rows.</summary>
    public RowBatch? Load(ref Journal.Mark mark, MapHeader sweep, IEnumerable<MapColumn> columns, RowBatch rows)
    {
        if (Read(ref mark) is not var (header, body))
            return null;
        var footer = new ParquetFooter([.. header.Group.Schema]);
        footer.Add(header.Group, ParquetFooter.Magic.Length);
        var file = new MemoryStream();
        file.Write(ParquetFooter.Magic);
        body.BaseStream.CopyTo(file);
        file.Write(footer.ToBytes(new Dictionary<string, string>(), header.Version).Span);
        using var reader = new MapReader(file, path, sweep);
        return reader.Load(0, columns, rows);
    }

    /// <summary>The headers of chunks that are known to be sound, each with the offset of its pages, which are not read.</summary>
    public IEnumerable<(ChunkHeader Header, long Pages)> Headers(Journal.Mark first, Journal.Mark end)
    {
        for (var mark = first; mark != end;)
        {
            var header = ChunkHeader.Read(journal.Read(ref mark) ?? throw new IOException($"{path} was changed by another program."));
            yield return (header, journal.Skip(ref mark));
        }
    }

    public void Truncate(Journal.Mark end) => journal.Truncate(end);

    /// <summary>Writes a footer after the last chunk, and waits until the disk has it all.</summary>
    public void Finish(Journal.Mark end, ReadOnlySpan<byte> footer)
    {
        try
        {
            journal.WriteBare(footer, end);
            journal.Flush();
        }
        catch
        {
            Truncate(end);
            throw;
        }
    }

    public void Dispose()
    {
        journal.Dispose();
        record.Dispose();
    }

    private (ChunkHeader Header, BinaryReader Body)? Read(ref Journal.Mark mark)
    {
        var next = mark;
        if (journal.Read(ref next) is not { } first)
            return null;
        var header = ChunkHeader.Read(first);
        if (journal.Read(ref next) is not { } body)
            return null;
        mark = next;
        return (header, body);
    }

    private Journal.Mark Append(Journal.Mark end, Action<BinaryWriter> write)
    {
        record.Position = 0;
        write(new BinaryWriter(record));
        return journal.Append(end, record.GetBuffer().AsMemory(0, (int)record.Position));
    }
}
