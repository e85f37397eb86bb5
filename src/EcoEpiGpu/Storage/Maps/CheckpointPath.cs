namespace EcoEpiGpu.Storage.Maps;

/// <summary>Where a map is kept until it is finished.</summary>
internal static class CheckpointPath
{
    public const string Extension = ".checkpoint";

    /// <summary>Beside the map. Readers of a folder of shards pass over names that begin with an underscore.</summary>
    public static string For(string map, bool isShard = false) =>
        Path.Combine(Path.GetDirectoryName(map) ?? "", (isShard ? "_" : "") + Path.GetFileName(map) + Extension);
}
