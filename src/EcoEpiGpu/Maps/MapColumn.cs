using System.Buffers;
using Parquet;
using Parquet.Schema;

namespace EcoEpiGpu.Maps;

/// <summary>One column's values on their way into a row group. Rows are copied in as they come, so that they can die young.</summary>
internal interface IColumnBuffer
{
    void Add(ReadOnlySpan<MapRow> rows);

    /// <summary>Writes what was added, and starts again empty.</summary>
    Task FlushAsync(ParquetRowGroupWriter group, DataField field);
}

/// <summary>A column of a map: its name, its Parquet type, and how a row gives its value.</summary>
internal abstract class MapColumn(string name)
{
    public string Name { get; } = name;

    public abstract DataField Field { get; }

    public static MapColumn Of<T>(string name, Func<MapRow, T> value)
        where T : struct => new Required<T>(name, value);

    /// <summary>A number that may be missing. NaN is written as null.</summary>
    public static MapColumn Number(string name, Func<MapRow, double> value) => new OptionalNumber(name, value);

    public static MapColumn Text(string name, Func<MapRow, string?> value) => new OptionalText(name, value);

    /// <summary>A long, int, bool, double, string or null.</summary>
    public abstract object? ValueOf(MapRow row);

    public abstract IColumnBuffer CreateBuffer();

    private sealed class Required<T>(string name, Func<MapRow, T> value) : MapColumn(name)
        where T : struct
    {
        public override DataField Field => new DataField<T>(Name);

        public override object? ValueOf(MapRow row) => value(row);

        public override IColumnBuffer CreateBuffer() => new Buffer<T>((rows, values, _) =>
        {
            for (int r = 0; r < rows.Length; r++)
                values[r] = value(rows[r]);
            return rows.Length;
        });
    }

    private sealed class OptionalNumber(string name, Func<MapRow, double> value) : MapColumn(name)
    {
        public override DataField Field => new DataField<double?>(Name);

        public override object? ValueOf(MapRow row) => value(row) is var number && double.IsNaN(number) ? null : number;

        public override IColumnBuffer CreateBuffer() => new Buffer<double>((rows, values, present) =>
        {
            int count = 0;
            for (int r = 0; r < rows.Length; r++)
                count += present[r] = double.IsNaN(values[count] = value(rows[r])) ? 0 : 1;
            return count;
        });
    }

    private sealed class OptionalText(string name, Func<MapRow, string?> value) : MapColumn(name)
    {
        public override DataField Field => new DataField<string>(Name, nullable: true);

        public override object? ValueOf(MapRow row) => value(row);

        public override IColumnBuffer CreateBuffer() => new Buffer<ReadOnlyMemory<char>>((rows, values, present) =>
        {
            int count = 0;
            for (int r = 0; r < rows.Length; r++)
            {
                string? text = value(rows[r]);
                values[count] = text.AsMemory();
                count += present[r] = text is null ? 0 : 1;
            }
            return count;
        });
    }

    /// <summary>As Parquet stores a column: the values that are not null, and for each row a 1 if it has one.</summary>
    private sealed class Buffer<T>(Buffer<T>.Fill fill) : IColumnBuffer
        where T : struct
    {
        private readonly ArrayBufferWriter<T> values = new();
        private readonly ArrayBufferWriter<int> present = new();

        /// <summary>Returns how many values it wrote.</summary>
        public delegate int Fill(ReadOnlySpan<MapRow> rows, Span<T> values, Span<int> present);

        public void Add(ReadOnlySpan<MapRow> rows)
        {
            values.Advance(fill(rows, values.GetSpan(rows.Length), present.GetSpan(rows.Length)));
            present.Advance(rows.Length);
        }

        public async Task FlushAsync(ParquetRowGroupWriter group, DataField field)
        {
            await (field.IsNullable
                ? group.WriteAllPartsAsync(field, values.WrittenMemory, present.WrittenMemory, null, CancellationToken.None)
                : group.WriteAsync(field, values.WrittenMemory));
            values.ResetWrittenCount();
            present.ResetWrittenCount();
        }
    }
}
