using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using EcoEpiGpu.Storage.RowGroups;

namespace EcoEpiGpu.Storage.Maps;

/// <summary>
/// Encodes and compresses one batch of rows after another, on one thread. Parquet.Net cannot make a row group apart from its file,
/// which is what lets every worker encode its own rows, and a checkpoint become the map.
/// </summary>
internal sealed class RowGroupEncoder(IReadOnlyList<MapColumn> layout) : IDisposable
{
    private readonly PageWriter page = new();
    private ArrayBufferWriter<byte> current = new(), previous = new();

    public RowGroup Encode(RowBatch rows)
    {
        page.Pages.ResetWrittenCount();
        var chunks = new ColumnChunk[layout.Count];
        for (int k = 0; k < chunks.Length; k++)
        {
            var before = k > 0 ? chunks[k - 1] : null;
            chunks[k] = layout[k] switch
            {
                TextColumn texts => TextPages.Write(page, texts.Schema, texts.Runs(rows)),
                MapColumn<bool> truths => NumberPages.Write(page, truths.Schema, Values(truths, rows)),
                MapColumn<int> numbers => Numbers(numbers, rows, before),
                MapColumn<long> numbers => Numbers(numbers, rows, before),
                var numbers => Numbers((MapColumn<double>)numbers, rows, before),
            };
        }
        return new RowGroup(new RowGroupMetadata(rows.Count, chunks), page.Pages.WrittenSpan);
    }

    public void Dispose() => page.Dispose();

    // At an equilibrium a state's mean, minimum and maximum are the same, and need compressing only once.
    private ColumnChunk Numbers<T>(MapColumn<T> column, RowBatch rows, ColumnChunk? before)
        where T : unmanaged, INumber<T>
    {
        var values = Values(column, rows);
        if (before is null || before.Schema with { Name = column.Name } != column.Schema
            || !current.WrittenSpan.SequenceEqual(previous.WrittenSpan))
        {
            return NumberPages.Write<T>(page, column.Schema, values);
        }
        page.Repeat(before);
        return before with { Schema = column.Schema };
    }

    private Span<T> Values<T>(MapColumn<T> column, RowBatch rows)
        where T : unmanaged
    {
        (current, previous) = (previous, current);
        int bytes = rows.Count * Unsafe.SizeOf<T>();
        current.ResetWrittenCount();
        var values = MemoryMarshal.Cast<byte, T>(current.GetSpan(bytes)[..bytes]);
        current.Advance(bytes);
        column.Get(rows, values);
        return values;
    }
}
