namespace EcoEpiGpu.Input;

/// <summary>What a path that a user typed stands for, going by its ending.</summary>
internal static class FileNames
{
    public static bool IsParquet(string path) => path.EndsWith(".parquet", StringComparison.OrdinalIgnoreCase);

    public static bool IsCsv(string path) => path.EndsWith(".csv", StringComparison.OrdinalIgnoreCase);

    public static bool IsTable(string path) => IsParquet(path) || IsCsv(path);
}
