using EcoEpiGpu.Input;

namespace EcoEpiGpu.Storage.Tables;

/// <summary>A stored table, Parquet or CSV, read a column of a row group at a time.</summary>
internal abstract class Table(string path) : IDisposable
{
    public string Path => path;

    /// <summary>What it says of itself, under <see cref="MetadataKeys"/>. Empty for a table that another program wrote.</summary>
    public abstract IReadOnlyDictionary<string, string> Metadata { get; }

    public abstract IReadOnlyList<string> ColumnNames { get; }

    public abstract int Groups { get; }

    /// <exception cref="InputException">It is missing or damaged.</exception>
    public static Table Open(string path)
    {
        try
        {
            return FileNames.IsParquet(path) || ParquetTable.IsOne(path) ? new ParquetTable(File.OpenRead(path), path) : new CsvTable(path);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"cannot read {path}: {e.Message}");
        }
    }

    public abstract int RowsOf(int group);

    /// <summary>A column that is never null.</summary>
    public abstract T[] Values<T>(int group, string column)
        where T : struct;

    /// <summary>Any column of numbers or truth values, with NaN for null.</summary>
    public abstract double[] Numbers(int group, string column);

    public abstract string?[] Texts(int group, string column);

    /// <summary>A whole column of a table that fits in memory.</summary>
    public double[] Numbers(string column) => [.. Enumerable.Range(0, Groups).SelectMany(group => Numbers(group, column))];

    public string?[] Texts(string column) => [.. Enumerable.Range(0, Groups).SelectMany(group => Texts(group, column))];

    public abstract void Dispose();

    protected InputException Lacks(string column) => new($"{path} has no column '{column}'.{Spelling.Hint(column, ColumnNames)}");

    protected InputException HoldsText(string column) => new($"column '{column}' of {path} holds text, not numbers.");
}
