using System.Runtime.CompilerServices;
using EcoEpiGpu.Storage.RowGroups;
using EcoEpiGpu.Storage.Tables;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Storage.Maps;

/// <summary>A column of a map: its name and type, how a batch of rows gives its values, and how it takes them back.</summary>
internal abstract class MapColumn(ColumnSchema schema)
{
    public delegate ref T MeasureOf<T>(ref Measures measures);

    public ColumnSchema Schema => schema;

    public string Name => schema.Name;

    /// <summary>One value for each row, never null.</summary>
    public static MapColumn<T> Of<T>(string name, Func<RowBatch, T[]> array)
        where T : unmanaged =>
        new(name, isOptional: false, (rows, values) => array(rows).AsSpan(0, rows.Count).CopyTo(values))
        {
            Put = (rows, values) => values.CopyTo(array(rows)),
        };

    /// <summary>A column for one of a verdict's <see cref="Measures"/>. If it is optional, NaN is null.</summary>
    public static MapColumn<T> Measure<T>(string name, MeasureOf<T> measure, bool isOptional = true)
        where T : unmanaged
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void Get(RowBatch rows, Span<T> values)
        {
            for (int r = 0; r < values.Length; r++)
                values[r] = measure(ref rows.Verdicts.Measures[r]);
        }

        void Put(RowBatch rows, ReadOnlySpan<T> values)
        {
            for (int r = 0; r < values.Length; r++)
                measure(ref rows.Verdicts.Measures[r]) = values[r];
        }

        return new(name, isOptional, Get) { Put = Put };
    }

    /// <summary>One state's part of an array that has a number for each state in each row. NaN is null.</summary>
    public static MapColumn<double> OfState(string name, Func<VerdictColumns, double[]> array, int state) =>
        new(name, isOptional: true, (rows, values) => Copy(array(rows.Verdicts).AsSpan(state), rows.Verdicts.States, values, 1, rows.Count))
        {
            Put = (rows, values) => Copy(values, 1, array(rows.Verdicts).AsSpan(state), rows.Verdicts.States, rows.Count),
        };

    /// <summary>For each row a long, int, bool, double, string or null.</summary>
    public abstract object?[] ValuesOf(RowBatch rows);

    /// <summary>Takes its values from a row group, unless they follow from other columns.</summary>
    public abstract void Load(Table map, int group, RowBatch rows);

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

    public override void Load(Table map, int group, RowBatch rows) =>
        Put?.Invoke(rows, typeof(T) == typeof(double) ? (T[])(object)map.Numbers(group, Name) : map.Values<T>(group, Name));
}
