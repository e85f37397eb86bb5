using System.Buffers;
using EcoEpiGpu.Input;
using EcoEpiGpu.Storage.RowGroups;
using Parquet;
using Parquet.Schema;

namespace EcoEpiGpu.Storage.Tables;

/// <summary>Reads Parquet, and only the columns asked for.</summary>
internal sealed class ParquetTable : Table
{
    private readonly Stream stream;
    private readonly ParquetReader reader;

    /// <summary>Takes over the stream. Messages call it by <paramref name="path"/>.</summary>
    public ParquetTable(Stream stream, string path)
        : base(path)
    {
        this.stream = stream;
        try
        {
            reader = Guard(() => ParquetReader.CreateAsync(stream));
        }
        catch (InputException)
        {
            stream.Dispose();
            throw;
        }
    }

    public override IReadOnlyDictionary<string, string> Metadata => reader.CustomMetadata;

    public override IReadOnlyList<string> ColumnNames => field ??= [.. reader.Schema.DataFields.Select(column => column.Name)];

    public override int Groups => reader.RowGroupCount;

    /// <summary>Going by its first bytes.</summary>
    public static bool IsOne(string path)
    {
        using var file = File.OpenRead(path);
        Span<byte> magic = stackalloc byte[4];
        file.ReadAtLeast(magic, magic.Length, throwOnEndOfStream: false);
        return magic.SequenceEqual(ParquetFooter.Magic);
    }

    public override int RowsOf(int group) => Guard(() => Task.FromResult(checked((int)reader.RowGroups[group].RowCount)));

    public override T[] Values<T>(int group, string column) =>
        Read<T>(group, column, (rows, field, values) => rows.ReadAsync<T>(field, values.AsMemory()));

    public override double[] Numbers(int group, string column) => Field(column) switch
    {
        { ClrType: var type } when type == typeof(int) => Array.ConvertAll(Values<int>(group, column), v => (double)v),
        { ClrType: var type } when type == typeof(long) => Array.ConvertAll(Values<long>(group, column), v => (double)v),
        { ClrType: var type } when type == typeof(bool) => ReadOptional<bool, double>(group, column, truth => truth ? 1 : 0, double.NaN),
        { ClrType: var type } when type != typeof(double) => throw HoldsText(column),
        { IsNullable: false } => Values<double>(group, column),
        _ => ReadOptional<double, double>(group, column, number => number, double.NaN),
    };

    public override string?[] Texts(int group, string column)
    {
        // A column has few different texts, so its rows share their strings.
        var known = new HashSet<string>(StringComparer.Ordinal).GetAlternateLookup<ReadOnlySpan<char>>();
        string Shared(ReadOnlyMemory<char> text)
        {
            if (!known.TryGetValue(text.Span, out string? shared))
                known.Set.Add(shared = text.ToString());
            return shared;
        }

        return ReadOptional<ReadOnlyMemory<char>, string?>(group, column, Shared, null);
    }

    public override void Dispose() => stream.Dispose();

    private DataField Field(string column) => Array.Find(reader.Schema.DataFields, field => field.Name == column) ?? throw Lacks(column);

    // Parquet stores the values that are not null, and for each row a 1 if it has one.
    private T[] ReadOptional<TStored, T>(int group, string column, Func<TStored, T> convert, T missing)
        where TStored : struct => Read<T>(group, column, async (rows, field, values) =>
        {
            using var storedOwner = MemoryPool<TStored>.Shared.Rent(values.Length);
            using var presentOwner = MemoryPool<int>.Shared.Rent(values.Length);
            await rows.ReadRawAsync(field, storedOwner.Memory[..values.Length], presentOwner.Memory[..values.Length], null);
            var stored = storedOwner.Memory.Span;
            var present = presentOwner.Memory.Span;
            for (int r = 0, next = 0; r < values.Length; r++)
                values[r] = present[r] == 1 || !field.IsNullable ? convert(stored[next++]) : missing;
        });

    private T[] Read<T>(int group, string column, Func<ParquetRowGroupReader, DataField, T[], ValueTask> fill)
    {
        var field = Field(column);
        return Guard(async () =>
        {
            using var rows = reader.OpenRowGroupReader(group);
            var values = new T[rows.RowCount];
            await fill(rows, field, values);
            return values;
        });
    }

    // A damaged file can fail anywhere inside the Parquet library, with any exception.
    private T Guard<T>(Func<Task<T>> read)
    {
        try
        {
            return Task.Run(read).GetAwaiter().GetResult();
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            throw new InputException($"cannot read {Path} as a map: {e.Message}");
        }
    }
}
