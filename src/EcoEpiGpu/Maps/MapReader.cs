using System.Buffers;
using EcoEpiGpu.Checkpoints;
using EcoEpiGpu.Cluster;
using EcoEpiGpu.Input;
using EcoEpiGpu.Verdicts;
using Parquet;
using Parquet.Schema;

namespace EcoEpiGpu.Maps;

/// <summary>Reads a map one row group at a time, and only the columns asked for.</summary>
internal sealed class MapReader : IDisposable
{
    private readonly string path;
    private readonly FileStream stream;
    private readonly ParquetReader reader;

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

    /// <summary>Every row, whole. Writing them again gives the same map.</summary>
    public IEnumerable<MapRow> Rows() =>
        Enumerable.Range(0, Groups).SelectMany(group => Header.Model.Solver.Until is null ? VerdictRows(group) : FinalRows(group));

    public void Dispose() => stream.Dispose();

    private static void RequireParquetFile(string path)
    {
        string? cause =
            MapCsv.IsNamedBy(path) ? "is a CSV file, which does not record its sweep. Run the sweep with -o map.parquet, and use that."
            : File.Exists(path) ? null
            : Directory.Exists(path) ? $"is a folder, not a map. {(ShardFolder.Files(path).Length > 0 ? MergeAdvice(path) : "")}"
            : File.Exists(Checkpoint.PathFor(path)) ? "is not finished. If its sweep is no longer running, the same command carries on."
            : Directory.Exists(ShardFolder.For(path)) ? $"is still in shards. {MergeAdvice(ShardFolder.For(path))}"
            : "does not exist.";
        if (cause is not null)
            throw new InputException($"{path} {cause}".TrimEnd());
    }

    private static string MergeAdvice(string folder) => $"Join the shards first: ecoepi merge {Shell.Quote(folder)}";

    private static double? Optional(double value) => double.IsNaN(value) ? null : value;

    private IEnumerable<MapRow> VerdictRows(int group)
    {
        long[] cell = Values<long>(group, Columns.Cell), steps = Values<long>(group, Columns.Steps);
        int[] attractor = Values<int>(group, Columns.Attractor), attractors = Values<int>(group, Columns.Attractors);
        string?[] regime = Texts(group, Columns.Regime), reason = Texts(group, Columns.Reason);
        string?[] survivors = Texts(group, Columns.Survivors), extinct = Texts(group, Columns.Extinct);
        double[] period = Numbers(group, Columns.Period), rate = Numbers(group, Columns.Rate);
        double[] basin = Numbers(group, Columns.BasinFraction), time = Numbers(group, Columns.Time);
        Func<int, double[]> mean = PerState(group, Columns.Mean), min = PerState(group, Columns.Min), max = PerState(group, Columns.Max);
        var (gain, presumption) = (Gains(group), Presumptions(group));
        bool[]? computed = Header.Refined ? Values<bool>(group, Columns.Computed) : null;
        return cell.Select((_, r) =>
        {
            var verdict = new Verdict(RegimeNames.Parse(regime[r] ?? ""))
            {
                Survivors = survivors[r] ?? "",
                Extinct = extinct[r] ?? "",
                Mean = mean(r),
                Min = min(r),
                Max = max(r),
                Gain = gain(r),
                Presumption = presumption?[r],
                Period = Optional(period[r]),
                Rate = Optional(rate[r]),
                BasinFraction = basin[r],
                Time = time[r],
                Steps = steps[r],
                Reason = reason[r],
            };
            return new MapRow(cell[r], attractor[r], attractors[r], verdict, computed?[r] ?? true);
        });
    }

    private IEnumerable<MapRow> FinalRows(int group)
    {
        long[] cell = Values<long>(group, Columns.Cell), steps = Values<long>(group, Columns.Steps);
        double[] time = Numbers(group, Columns.Time);
        string?[] reason = Texts(group, Columns.Reason);
        var final = PerState(group, Columns.Final);
        string?[]? presumption = Presumptions(group);
        int starts = Header.Model.Starts.Points.Count;
        int[]? start = starts > 1 ? Values<int>(group, Columns.Start) : null;
        return cell.Select((_, r) => new MapRow(
            cell[r], start?[r] ?? 0, starts,
            new Verdict(Regime.Undecided)
            {
                Mean = final(r),
                Time = time[r],
                Steps = steps[r],
                Reason = reason[r],
                Presumption = presumption?[r],
            }));
    }

    // A map need not have these two kinds of column.
    private string?[]? Presumptions(int group) =>
        Columns.Presumption(Header.Model) is { } name && ColumnNames.Contains(name) ? Texts(group, name) : null;

    private Func<int, double[]> Gains(int group) => ByRow([.. Header.Model.States.Select((_, i) =>
        Columns.Gain(Header.Model, i) is var name && ColumnNames.Contains(name) ? Numbers(group, name) : null)]);

    private Func<int, double[]> PerState(int group, Func<string, string> column) =>
        ByRow([.. Header.Model.States.Select(state => Numbers(group, column(state)))]);

    private static Func<int, double[]> ByRow(double[]?[] values)
    {
        if (Array.TrueForAll(values, column => column is null))
            return _ => [];
        return row =>
        {
            var state = new double[values.Length];
            for (int i = 0; i < state.Length; i++)
                state[i] = values[i]?[row] ?? double.NaN;
            return Array.TrueForAll(state, double.IsNaN) ? [] : state;
        };
    }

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
