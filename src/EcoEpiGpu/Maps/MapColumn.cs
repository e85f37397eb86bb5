using Parquet;
using Parquet.Schema;

namespace EcoEpiGpu.Maps;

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

    public abstract Task WriteAsync(ParquetRowGroupWriter group, DataField field, MapRow[] rows);

    private sealed class Required<T>(string name, Func<MapRow, T> value) : MapColumn(name)
        where T : struct
    {
        public override DataField Field => new DataField<T>(Name);

        public override object? ValueOf(MapRow row) => value(row);

        public override Task WriteAsync(ParquetRowGroupWriter group, DataField field, MapRow[] rows) =>
            group.WriteAsync<T>(field, Array.ConvertAll(rows, value.Invoke).AsMemory());
    }

    private sealed class OptionalNumber(string name, Func<MapRow, double> value) : MapColumn(name)
    {
        public override DataField Field => new DataField<double?>(Name);

        public override object? ValueOf(MapRow row) => value(row) is var number && double.IsNaN(number) ? null : number;

        public override Task WriteAsync(ParquetRowGroupWriter group, DataField field, MapRow[] rows)
        {
            var present = new int[rows.Length];
            var numbers = new double[rows.Length];
            int count = 0;
            for (int i = 0; i < rows.Length; i++)
            {
                numbers[count] = value(rows[i]);
                count += present[i] = double.IsNaN(numbers[count]) ? 0 : 1;
            }
            return group.WriteAllPartsAsync<double>(field, numbers.AsMemory(0, count), present, null, CancellationToken.None);
        }
    }

    private sealed class OptionalText(string name, Func<MapRow, string?> value) : MapColumn(name)
    {
        public override DataField Field => new DataField<string>(Name, nullable: true);

        public override object? ValueOf(MapRow row) => value(row);

        public override Task WriteAsync(ParquetRowGroupWriter group, DataField field, MapRow[] rows) =>
            group.WriteAsync(field, Array.ConvertAll(rows, value.Invoke));
    }
}
