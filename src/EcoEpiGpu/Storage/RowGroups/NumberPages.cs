using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace EcoEpiGpu.Storage.RowGroups;

/// <summary>Numbers and truth values in Parquet's plain encoding.</summary>
internal static class NumberPages
{
    public static ColumnChunk Write(PageWriter page, ColumnSchema schema, ReadOnlySpan<bool> values)
    {
        for (int first = 0; first < values.Length; first += 8)
        {
            int bits = 0;
            for (int r = first; r < Math.Min(first + 8, values.Length); r++)
                bits |= (values[r] ? 1 : 0) << (r - first);
            page.Body.Write([(byte)bits]);
        }
        return page.EndData(new ColumnChunk(schema), values.Length);
    }

    /// <summary>In an optional column, NaN is written as null.</summary>
    public static ColumnChunk Write<T>(PageWriter page, ColumnSchema schema, ReadOnlySpan<T> values)
        where T : unmanaged, INumber<T>
    {
        int kept = values.Length;
        if (schema.IsOptional)
        {
            kept = 0;
            for (int first = 0, run; first < values.Length; first += run)
            {
                run = RunLength(values[first..], out bool isPresent);
                page.AddPresence(run, isPresent);
                kept += isPresent ? run : 0;
            }
            page.EndPresence();
        }
        int start = page.Body.WrittenCount;
        for (int first = 0, run; first < values.Length; first += run)
        {
            bool isPresent = true;
            run = kept == values.Length ? kept : RunLength(values[first..], out isPresent);
            page.Body.Write(isPresent ? MemoryMarshal.AsBytes(values.Slice(first, run)) : []);
        }
        var range = RangeOf(MemoryMarshal.Cast<byte, T>(page.Body.WrittenSpan[start..]));
        return page.EndData(new ColumnChunk(schema) { Nulls = values.Length - kept, Range = range }, values.Length);
    }

    // How many values are NaN, or are not, as the first one is.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int RunLength<T>(ReadOnlySpan<T> values, out bool isPresent)
        where T : unmanaged, INumber<T>
    {
        isPresent = !T.IsNaN(values[0]);
        int length = 1;
        while (length < values.Length && T.IsNaN(values[length]) != isPresent)
            length++;
        return length;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (byte[], byte[])? RangeOf<T>(ReadOnlySpan<T> values)
        where T : unmanaged, INumber<T>
    {
        if (values.IsEmpty)
            return null;
        Vector<T> least = new(values[0]), greatest = least;
        foreach (var some in MemoryMarshal.Cast<T, Vector<T>>(values))
            (least, greatest) = (Vector.Min(least, some), Vector.Max(greatest, some));
        T min = values[0], max = min;
        for (int lane = 0; lane < Vector<T>.Count; lane++)
        {
            var late = values[Math.Max(0, values.Length - 1 - lane)];
            (min, max) = (T.Min(min, T.Min(least[lane], late)), T.Max(max, T.Max(greatest[lane], late)));
        }
        // The format wants both zeros inside the range.
        return T.IsNaN(min) ? null : (BytesOf(T.IsZero(min) ? -T.Zero : min), BytesOf(T.IsZero(max) ? T.Zero : max));
    }

    private static byte[] BytesOf<T>(T value)
        where T : unmanaged => MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in value)).ToArray();
}
