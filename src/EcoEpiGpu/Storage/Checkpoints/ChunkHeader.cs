using EcoEpiGpu.Storage.RowGroups;

namespace EcoEpiGpu.Storage.Checkpoints;

/// <summary>What a checkpoint says of a chunk of whole cells.</summary>
/// <param name="Cells">How many.</param>
/// <param name="Took">The time since the chunk before.</param>
/// <param name="Device">What computed it.</param>
/// <param name="Version">The release that computed it.</param>
/// <param name="Group">Of the pages in the next record.</param>
internal sealed record ChunkHeader(int Cells, TimeSpan Took, string Device, string Version, RowGroupMetadata Group)
{
    /// <summary>The number with which its record begins.</summary>
    public const int Tag = 0;

    public static ChunkHeader Read(BinaryReader reader)
    {
        reader.ReadInt32();
        var (cells, took, device, version) = (reader.ReadInt32(), reader.ReadInt64(), reader.ReadString(), reader.ReadString());
        var group = new RowGroupMetadata(reader.ReadInt32(), new ColumnChunk[reader.ReadInt32()]);
        for (int k = 0; k < group.Columns.Length; k++)
            group.Columns[k] = ReadColumn(reader);
        return new(cells, new TimeSpan(took), device, version, group);
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(Tag);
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
