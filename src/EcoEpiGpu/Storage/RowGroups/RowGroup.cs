using System.Buffers;
using EcoEpiGpu.Models.Files;

namespace EcoEpiGpu.Storage.RowGroups;

/// <summary>What a footer says of a row group. Its columns lie one after another, and nothing in them depends on where.</summary>
internal sealed record RowGroupMetadata(int Rows, ColumnChunk[] Columns)
{
    public IEnumerable<ColumnSchema> Schema => Columns.Select(column => column.Schema);
}

/// <summary>Rows as Parquet stores them, in a pooled array.</summary>
internal sealed class RowGroup : IDisposable
{
    private byte[] array;
    private int length;

    public RowGroup(RowGroupMetadata metadata, ReadOnlySpan<byte> pages)
    {
        (Metadata, array, length) = (metadata, ArrayPool<byte>.Shared.Rent(pages.Length), pages.Length);
        pages.CopyTo(array);
    }

    public RowGroupMetadata Metadata { get; }

    public ReadOnlyMemory<byte> Pages => array.AsMemory(0, length);

    public void Dispose()
    {
        ArrayPool<byte>.Shared.Return(array);
        (array, length) = ([], 0);
    }
}
