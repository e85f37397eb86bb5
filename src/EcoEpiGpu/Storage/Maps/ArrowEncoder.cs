using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using Apache.Arrow;
using Apache.Arrow.Types;
using EcoEpiGpu.Storage.RowGroups;

namespace EcoEpiGpu.Storage.Maps;

/// <summary>Turns a map's rows into Apache Arrow's columns. A missing number is NaN. Threads may share it.</summary>
internal sealed class ArrowEncoder(IReadOnlyList<MapColumn> layout)
{
    public Schema Schema { get; } =
        new(layout.Select(column => new Field(column.Name, TypeOf(column.Schema.Type), nullable: column is TextColumn)), null);

    public RecordBatch Encode(RowBatch rows) => new(Schema, layout.Select(column => column switch
    {
        MapColumn<double> numbers => Numbers(numbers, rows),
        MapColumn<long> counts => Numbers(counts, rows),
        MapColumn<int> counts => Numbers(counts, rows),
        MapColumn<bool> truths => new BooleanArray.Builder().AppendRange(truths.Get(rows)).Build(),
        _ => Texts(((TextColumn)column).Runs(rows), rows.Count),
    }).ToArray(), rows.Count);

    private static IArrowType TypeOf(ColumnType type) => type switch
    {
        ColumnType.Boolean => BooleanType.Default,
        ColumnType.Int32 => Int32Type.Default,
        ColumnType.Int64 => Int64Type.Default,
        ColumnType.Double => DoubleType.Default,
        _ => StringType.Default,
    };

    private static IArrowArray Numbers<T>(MapColumn<T> column, RowBatch rows)
        where T : unmanaged
    {
        byte[] bytes = GC.AllocateUninitializedArray<byte>(rows.Count * Unsafe.SizeOf<T>());
        column.Get(rows, MemoryMarshal.Cast<byte, T>(bytes.AsSpan()));
        return ArrowArrayFactory.BuildArray(new(TypeOf(column.Schema.Type), rows.Count, 0, 0, [ArrowBuffer.Empty, new(bytes)]));
    }

    // A run is encoded once. Arrow's own builder would do so for every row.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static StringArray Texts(List<(string? Text, int Rows)> runs, int count)
    {
        byte[] letters = GC.AllocateUninitializedArray<byte>(runs.Sum(run => Encoding.UTF8.GetByteCount(run.Text ?? "") * run.Rows));
        byte[] offsets = new byte[(count + 1) * sizeof(int)], present = new byte[BitUtility.ByteCount(count)];
        var ends = MemoryMarshal.Cast<byte, int>(offsets.AsSpan());
        int row = 0;
        foreach (var (text, length) in runs)
        {
            byte[] word = Encoding.UTF8.GetBytes(text ?? "");
            for (int last = row + length; row < last; row++)
            {
                word.AsSpan().CopyTo(letters.AsSpan(ends[row]));
                ends[row + 1] = ends[row] + word.Length;
                present[row / 8] |= (byte)(text is null ? 0 : 1 << (row % 8));
            }
        }
        return new(count, new(offsets), new(letters), new(present), runs.Sum(run => run.Text is null ? run.Rows : 0));
    }
}
