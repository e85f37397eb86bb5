namespace EcoEpiGpu.Storage.RowGroups;

/// <summary>Parquet's physical types, by its own numbers.</summary>
internal enum ColumnType : byte
{
    Boolean = 0,
    Int32 = 1,
    Int64 = 2,
    Double = 5,
    Text = 6,
}

/// <summary>The encodings that every reader knows, by Parquet's own numbers.</summary>
internal enum PageEncoding
{
    Plain = 0,
    Dictionary = 2,
    RunLengths = 3,
}

internal sealed record ColumnSchema(string Name, ColumnType Type, bool IsOptional);

/// <summary>What a footer says of one column in one row group: any dictionary page, and then one data page.</summary>
internal sealed record ColumnChunk(ColumnSchema Schema)
{
    /// <summary>As stored, with the pages' headers.</summary>
    public int Bytes { get; init; }

    public int UncompressedBytes { get; init; }

    /// <summary>The part of <see cref="Bytes"/> that comes before the data page.</summary>
    public int DictionaryBytes { get; init; }

    public int Nulls { get; init; }

    /// <summary>The least and greatest values, plainly encoded, by which readers skip groups. Null if there are none.</summary>
    public (byte[] Min, byte[] Max)? Range { get; init; }
}
