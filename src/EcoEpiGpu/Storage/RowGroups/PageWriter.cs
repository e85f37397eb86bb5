using System.Buffers;
using System.Buffers.Binary;
using ZstdSharp;

namespace EcoEpiGpu.Storage.RowGroups;

/// <summary>Builds Parquet pages one at a time, and keeps them compressed, each after its header.</summary>
internal sealed class PageWriter : IDisposable
{
    /// <summary>Higher levels gain a few percent on measured numbers, for several times the work.</summary>
    private const int CompressionLevel = 1;

    private const int DataPage = 0;
    private const int DictionaryPage = 2;

    private readonly Compressor zstandard = new(CompressionLevel);
    private readonly ArrayBufferWriter<byte> levels = new(), compressed = new();

    /// <summary>The page in hand.</summary>
    public ArrayBufferWriter<byte> Body { get; } = new();

    /// <summary>The finished pages.</summary>
    public ArrayBufferWriter<byte> Pages { get; } = new();

    /// <summary>One value many times, in the encoding of dictionary indices and of nulls.</summary>
    public static void WriteRun(IBufferWriter<byte> target, int length, int value, int bits)
    {
        ThriftWriter.WriteVarint(target, (ulong)length << 1);
        BinaryPrimitives.WriteInt32LittleEndian(target.GetSpan(sizeof(int)), value);
        target.Advance((bits + 7) / 8);
    }

    /// <summary>Says of the next rows of an optional column whether they have values.</summary>
    public void AddPresence(int rows, bool isPresent) => WriteRun(levels, rows, isPresent ? 1 : 0, bits: 1);

    /// <summary>Begins the body with all that <see cref="AddPresence"/> was told.</summary>
    public void EndPresence()
    {
        WriteWithLength(levels.WrittenSpan);
        levels.ResetWrittenCount();
    }

    public void WriteWithLength(ReadOnlySpan<byte> bytes)
    {
        BinaryPrimitives.WriteInt32LittleEndian(Body.GetSpan(sizeof(int)), bytes.Length);
        Body.Advance(sizeof(int));
        Body.Write(bytes);
    }

    /// <summary>Finishes a dictionary page, which begins the column's chunk.</summary>
    public ColumnChunk EndDictionary(ColumnChunk chunk, int entries)
    {
        chunk = End(chunk, DictionaryPage, header => header.Begin(7).I32(1, entries).I32(2, (int)PageEncoding.Dictionary).End());
        return chunk with { DictionaryBytes = chunk.Bytes };
    }

    /// <summary>Finishes a data page, and counts it in the column's chunk.</summary>
    public ColumnChunk EndData(ColumnChunk chunk, int rows) => End(chunk, DataPage, header => header.Begin(5)
        .I32(1, rows).I32(2, (int)(chunk.DictionaryBytes > 0 ? PageEncoding.Dictionary : PageEncoding.Plain))
        .I32(3, (int)PageEncoding.RunLengths).I32(4, (int)PageEncoding.RunLengths).End());

    /// <summary>Writes the pages of the latest chunk once more.</summary>
    public void Repeat(ColumnChunk latest)
    {
        var target = Pages.GetSpan(latest.Bytes);
        Pages.WrittenSpan[^latest.Bytes..].CopyTo(target);
        Pages.Advance(latest.Bytes);
    }

    public void Dispose() => zstandard.Dispose();

    private ColumnChunk End(ColumnChunk chunk, int kind, Func<ThriftWriter, ThriftWriter> details)
    {
        var (body, room) = (Body.WrittenCount, compressed.GetMemory(Compressor.GetCompressBound(Body.WrittenCount)));
        int stored = zstandard.Wrap(Body.WrittenSpan, room.Span), start = Pages.WrittenCount;
        details(new ThriftWriter(Pages).Begin().I32(1, kind).I32(2, body).I32(3, stored)).End();
        int header = Pages.WrittenCount - start;
        Pages.Write(room.Span[..stored]);
        Body.ResetWrittenCount();
        return chunk with { Bytes = chunk.Bytes + header + stored, UncompressedBytes = chunk.UncompressedBytes + header + body };
    }
}
