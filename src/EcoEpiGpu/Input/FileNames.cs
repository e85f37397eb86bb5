namespace EcoEpiGpu.Input;

/// <summary>What a path that a user typed stands for, going by its ending.</summary>
internal static class FileNames
{
    public static bool IsParquet(string path) => path.EndsWith(".parquet", StringComparison.OrdinalIgnoreCase);
}
