using System.Buffers;
using EcoEpiGpu.Input;
using EcoEpiGpu.Storage.Files;
using EcoEpiGpu.Verdicts;
using Parquet;
using Parquet.Schema;

namespace EcoEpiGpu.Storage.Maps;

/// <summary>Reads a map one row group at a time, and only the columns asked for.</summary>
internal sealed class MapReader : IDisposable
{
    private readonly string path;
    private readonly Stream stream;
    private readonly ParquetReader reader;
    private string[]? absent;

    /// <summary>Opens a finished map; or, with <paramref name="allowShard"/>, a part of one.</summary>
    public MapReader(string path, bool allowShard = false)
    {
        this.path = path;
        RequireParquetFile(path);
        stream = Guard(() => Task.FromResult(File.OpenRead(path)));
        try
        {
            reader = Guard(() => ParquetReader.CreateAsync(stream));
            Header = MapHeader.Read(reader.CustomMetadata, path);
            if (Header.Shard is { } shard && !allowShard)
                throw new InputException($"{path} is only shard {shard} of a map. {MergeAdvice(OutputFile.FolderOf(path))}");
        }
        catch (InputException)
        {
            stream.Dispose();
            throw;
        }
    }

    /// <summary>Opens Parquet that is not a file of its own, and has no metadata.</summary>
    public MapReader(Stream stream, string source, MapHeader header)
    {
        (this.stream, path, Header) = (stream, source, header);
        reader = Guard(() => ParquetReader.CreateAsync(stream));
    }

    public MapHeader Header { get; }

    public IEnumerable<string> ColumnNames => reader.Schema.DataFields.Select(column => column.Name);

    public int Groups => reader.RowGroupCount;

    /// <summary>Of a map or a shard.</summary>
    public static MapHeader HeaderOf(string path)
    {
        using var map = new MapReader(path, allowShard: true);
        return map.Header;
    }

    /// <summary>A column that is never null: <c>cell</c>, an axis, <c>attractor</c>, <c>steps</c> and the like.</summary>
    public T[] Values<T>(int group, string column)
        where T : struct => Read<T>(group, column, (rows, field, values) => rows.ReadAsync<T>(field, values.AsMemory()));

    /// <summary>Any numeric column, with NaN for null.</summary>
    public double[] Numbers(int group, string column) => Field(column) switch
    {
        { ClrType: var type } when type == typeof(int) => Array.ConvertAll(Values<int>(group, column), v => (double)v),
        { ClrType: var type } when type == typeof(long) => Array.ConvertAll(Values<long>(group, column), v => (double)v),
        { ClrType: var type } when type == typeof(bool) => Array.ConvertAll(Values<bool>(group, column), v => v ? 1.0 : 0.0),
        { ClrType: var type } when type != typeof(double) =>
            throw new InputException($"column '{column}' of {path} holds text, not numbers."),
        { IsNullable: false } => Values<double>(group, column),
        _ => ReadOptional<double, double>(group, column, number => number, double.NaN),
    };

    public string?[] Texts(int group, string column)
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

    /// <summary>Every row, whole. Writing them again gives the same map. Each batch lasts until the next.</summary>
    public IEnumerable<RowBatch> Batches()
    {
        var (layout, rows) = (MapLayout.Of(Header.Model, Header.Refined), new RowBatch(Header.Model));
        return Enumerable.Range(0, Groups).Select(group => Load(group, layout, rows));
    }

    public IEnumerable<MapRow> Rows() => Batches().SelectMany(rows => rows.Rows());

    /// <summary>Fills a batch with some columns of a row group.</summary>
    public RowBatch Load(int group, IEnumerable<MapColumn> columns, RowBatch rows)
    {
        rows.Reset(Guard(() => Task.FromResult(checked((int)reader.RowGroups[group].RowCount))));
        var blank = new VerdictLabel(Regime.Undecided);
        for (int r = 0; r < rows.Count; r++)
        {
            rows.Verdicts[r].Begin(blank);
            (rows.Attractor[r], rows.Attractors[r]) = (0, Header.Model.Starts.Points.Count);
        }
        absent ??= [.. MapLayout.Added(Header.Model).Select(column => column.Name).Except(ColumnNames)];
        foreach (var column in columns.Where(column => !absent.Contains(column.Name)))
            column.Load(this, group, rows);
        return rows;
    }

    public void Dispose() => stream.Dispose();

    private static void RequireParquetFile(string path)
    {
        string? cause =
            MapCsv.IsNamedBy(path) ? "is a CSV file, which does not record its sweep. Run the sweep with -o map.parquet, and use that."
            : File.Exists(path) ? null
            : Directory.Exists(path) ? $"is a folder, not a map. {(ShardFolder.Files(path).Length > 0 ? MergeAdvice(path) : "")}"
            : File.Exists(CheckpointPath.For(path)) ? "is not finished. If its sweep is no longer running, the same command carries on."
            : Directory.Exists(ShardFolder.For(path)) ? $"is still in shards. {MergeAdvice(ShardFolder.For(path))}"
            : "does not exist.";
        if (cause is not null)
            throw new InputException($"{path} {cause}".TrimEnd());
    }

    private static string MergeAdvice(string folder) => $"Join the shards first: ecoepi merge {Shell.Quote(folder)}";

    private DataField Field(string column) =>
        Array.Find(reader.Schema.DataFields, field => field.Name == column)
        ?? throw new InputException($"{path} has no column '{column}'.{Spelling.Hint(column, ColumnNames)}");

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
            throw new InputException($"cannot read {path} as a map: {e.Message}");
        }
    }
}
