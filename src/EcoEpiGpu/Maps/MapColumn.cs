using System.Runtime.CompilerServices;
using EcoEpiGpu.Maps.RowGroups;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Maps;

/// <summary>A column of a map: its name and type, how a batch of rows gives its values, and how it takes them back.</summary>
internal abstract class MapColumn(ColumnSchema schema)
{
    public ColumnSchema Schema => schema;

    public string Name => schema.Name;

    /// <summary>Whether a map by an earlier release may lack it.</summary>
    public bool MayBeAbsent { get; init; }

    /// <summary>One value for each row, never null.</summary>
    public static MapColumn<T> Of<T>(string name, Func<RowBatch, T[]> array)
        where T : unmanaged =>
        new(name, isOptional: false, (rows, values) => array(rows).AsSpan(0, rows.Count).CopyTo(values))
        {
            Put = (rows, values) => values.CopyTo(array(rows)),
        };

    /// <summary>A number that is null where it is NaN: one of the <paramref name="each"/> that a row has in an array.</summary>
    public static MapColumn<double> Number(string name, Func<VerdictColumns, double[]> array, int which = 0, int each = 1) =>
        new(name, isOptional: true, (rows, values) => Copy(array(rows.Verdicts).AsSpan(which), each, values, 1, values.Length))
        {
            Put = (rows, values) => Copy(values, 1, array(rows.Verdicts).AsSpan(which), each, values.Length),
        };

    /// <summary>For each row a long, int, bool, double, string or null.</summary>
    public abstract object?[] ValuesOf(RowBatch rows);

    /// <summary>Takes its values from a row group, unless they follow from other columns.</summary>
    public abstract void Load(MapReader map, int group, RowBatch rows);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Copy(ReadOnlySpan<double> source, int sourceStride, Span<double> target, int targetStride, int count)
    {
        for (int r = 0; r < count; r++)
            target[r * targetStride] = source[r * sourceStride];
    }
}

/// <summary>A column of numbers or of truth values.</summary>
internal sealed class MapColumn<T>(string name, bool isOptional, Action<RowBatch, Span<T>> get)
    : MapColumn(new ColumnSchema(name, StoredType, isOptional))
    where T : unmanaged
{
    /// <summary>Null for a column that follows from others.</summary>
    public Action<RowBatch, ReadOnlySpan<T>>? Put { get; init; }

    private static ColumnType StoredType => default(T) switch
    {
        bool => ColumnType.Boolean,
        int => ColumnType.Int32,
        long => ColumnType.Int64,
        double => ColumnType.Double,
        _ => throw new NotSupportedException($"A map has no columns of {typeof(T)}."),
    };

    public void Get(RowBatch rows, Span<T> values) => get(rows, values);

    public T[] Get(RowBatch rows)
    {
        var values = new T[rows.Count];
        get(rows, values);
        return values;
    }

    public override object?[] ValuesOf(RowBatch rows) => Array.ConvertAll(Get(rows), value => value is double.NaN ? null : (object)value);

    public override void Load(MapReader map, int group, RowBatch rows) =>
        Put?.Invoke(rows, typeof(T) == typeof(double) ? (T[])(object)map.Numbers(group, Name) : map.Values<T>(group, Name));
}
