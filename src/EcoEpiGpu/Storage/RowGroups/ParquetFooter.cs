using System.Buffers;
using System.Buffers.Binary;
using Kind = EcoEpiGpu.Storage.RowGroups.ThriftWriter.Kind;

namespace EcoEpiGpu.Storage.RowGroups;

/// <summary>
/// What makes a Parquet file of row groups that were encoded apart. They may lie anywhere after <see cref="Magic"/>, with other bytes
/// between them. The field numbers are those of the format's <c>parquet.thrift</c>.
/// </summary>
internal sealed class ParquetFooter(IReadOnlyList<ColumnSchema> schema)
{
    private const int Zstandard = 6;
    private const int Utf8 = 0;

    private readonly ArrayBufferWriter<byte> groups = new();
    private int groupCount;
    private long rows;

    /// <summary>The first and last bytes of a file.</summary>
    public static ReadOnlySpan<byte> Magic => "PAR1"u8;

    /// <summary>Adds the next group, whose pages begin at that offset in the file.</summary>
    public void Add(RowGroupMetadata group, long offset)
    {
        var thrift = new ThriftWriter(groups).Begin().List(1, Kind.Struct, group.Columns.Length);
        long end = offset, uncompressed = 0;
        foreach (var column in group.Columns)
        {
            Write(thrift.Begin().I64(2, 0).Begin(3), column, group.Rows, end).End().End();
            (end, uncompressed) = (end + column.Bytes, uncompressed + column.UncompressedBytes);
        }
        thrift.I64(2, uncompressed).I64(3, group.Rows).I64(5, offset).I64(6, end - offset).End();
        (groupCount, rows) = (groupCount + 1, rows + group.Rows);
    }

    /// <summary>All that follows the last group.</summary>
    public ReadOnlyMemory<byte> ToBytes(IReadOnlyDictionary<string, string> metadata, string version)
    {
        var bytes = new ArrayBufferWriter<byte>();
        var thrift = new ThriftWriter(bytes).Begin().I32(1, 1);
        WriteSchema(thrift.List(2, Kind.Struct, schema.Count + 1));
        thrift.I64(3, rows).List(4, Kind.Struct, groupCount);
        bytes.Write(groups.WrittenSpan);
        thrift.List(5, Kind.Struct, metadata.Count);
        foreach (var (key, value) in metadata)
            thrift.Begin().Text(1, key).Text(2, value).End();
        thrift.Text(6, $"ecoepi version {version}");

        // Readers trust a column's range only if they are told that it is in its type's own order.
        thrift.List(7, Kind.Struct, schema.Count);
        foreach (var _ in schema)
            thrift.Begin().Begin(1).End().End();
        thrift.End();
        BinaryPrimitives.WriteInt32LittleEndian(bytes.GetSpan(sizeof(int)), bytes.WrittenCount);
        bytes.Advance(sizeof(int));
        bytes.Write(Magic);
        return bytes.WrittenMemory;
    }

    private static ThriftWriter Write(ThriftWriter thrift, ColumnChunk column, int rows, long offset)
    {
        var encoding = column.DictionaryBytes > 0 ? PageEncoding.Dictionary : PageEncoding.Plain;
        thrift.I32(1, (int)column.Schema.Type).List(2, Kind.I32, 2).Item((int)encoding).Item((int)PageEncoding.RunLengths)
            .List(3, Kind.Binary, 1).Item(column.Schema.Name).I32(4, Zstandard)
            .I64(5, rows).I64(6, column.UncompressedBytes).I64(7, column.Bytes).I64(9, offset + column.DictionaryBytes);
        if (column.DictionaryBytes > 0)
            thrift.I64(11, offset);
        thrift.Begin(12).I64(3, column.Nulls);
        if (column.Range is var (min, max))
            thrift.Binary(5, max).Binary(6, min);
        return thrift.End();
    }

    private void WriteSchema(ThriftWriter thrift)
    {
        thrift.Begin().Text(4, "root").I32(5, schema.Count).End();
        foreach (var column in schema)
        {
            thrift.Begin().I32(1, (int)column.Type).I32(3, column.IsOptional ? 1 : 0).Text(4, column.Name);
            if (column.Type == ColumnType.Text)
                thrift.I32(6, Utf8).Begin(10).Begin(1).End().End();
            thrift.End();
        }
    }
}
