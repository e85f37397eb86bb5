using EcoEpiGpu.Storage.RowGroups;

namespace EcoEpiGpu.Storage.Checkpoints;

/// <summary>What a checkpoint says of a chunk of whole cells.</summary>
/// <param name="Cells">How many.</param>
/// <param name="Took">The time since the chunk before.</param>
/// <param name="Device">What computed it.</param>
/// <param name="Version">The release that computed it.</param>
/// <param name="Group">Of the pages in the next record. Null if the rest of this record is for <see cref="RowListReader"/>.</param>
internal sealed record ChunkHeader(int Cells, TimeSpan Took, string Device, string Version, RowGroupMetadata? Group)
{
    /// <summary>The only release that kept lists of rows.</summary>
    public const string RowListVersion = "0.1.0";

    /// <summary>A list of rows begins with its number of cells, which is never this.</summary>
    private const int RowGroupTag = 0;

    public static ChunkHeader Read(BinaryReader reader)
    {
        int first = reader.ReadInt32();
        if (first != RowGroupTag)
            return new(first, new TimeSpan(reader.ReadInt64()), reader.ReadString(), RowListVersion, null);
        var header = new ChunkHeader(reader.ReadInt32(), new TimeSpan(reader.ReadInt64()), reader.ReadString(), reader.ReadString(), null);
        var group = new RowGroupMetadata(reader.ReadInt32(), new ColumnChunk[reader.ReadInt32()]);
        for (int k = 0; k < group.Columns.Length; k++)
            group.Columns[k] = ReadColumn(reader);
        return header with { Group = group };
    }

    public void Write(BinaryWriter writer)
    {
        ArgumentNullException.ThrowIfNull(Group);
        writer.Write(RowGroupTag);
        writer.Write(Cells);
        writer.Write(Took.Ticks);
        writer.Write(Device);
        writer.Write(Version);
        writer.Write(Group.Rows);
        writer.Write(Group.Columns.Length);
        foreach (var column in Group.Columns)
            Write(writer, column);
    }

    private static ColumnChunk ReadColumn(BinaryReader reader)
    {
        byte[] Value() => reader.ReadBytes(reader.Read7BitEncodedInt());
        return new(new ColumnSchema(reader.ReadString(), (ColumnType)reader.ReadByte(), reader.ReadBoolean()))
        {
            Bytes = reader.Read7BitEncodedInt(),
            UncompressedBytes = reader.Read7BitEncodedInt(),
            DictionaryBytes = reader.Read7BitEncodedInt(),
            Nulls = reader.Read7BitEncodedInt(),
            Range = reader.ReadBoolean() ? (Value(), Value()) : null,
        };
    }

    private static void Write(BinaryWriter writer, ColumnChunk column)
    {
        writer.Write(column.Schema.Name);
        writer.Write((byte)column.Schema.Type);
        writer.Write(column.Schema.IsOptional);
        foreach (int number in new[] { column.Bytes, column.UncompressedBytes, column.DictionaryBytes, column.Nulls })
            writer.Write7BitEncodedInt(number);
        writer.Write(column.Range is not null);
        foreach (byte[] value in column.Range is var (min, max) ? new[] { min, max } : [])
        {
            writer.Write7BitEncodedInt(value.Length);
            writer.Write(value);
        }
    }
}
