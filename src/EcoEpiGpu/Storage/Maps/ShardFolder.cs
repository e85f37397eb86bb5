using System.Globalization;
using System.Text.RegularExpressions;
using EcoEpiGpu.Input;
using EcoEpiGpu.Storage.Files;

namespace EcoEpiGpu.Storage.Maps;

/// <summary>
/// Where shards are kept. All else in the folder has a name that begins with a dot or an underscore, which makes it a Parquet
/// dataset.
/// </summary>
internal static partial class ShardFolder
{
    private const string Extension = ".shards";
    private const string Parquet = ".parquet";

    /// <summary>The name of a map stands for the folder beside it. Any other name is the folder itself.</summary>
    public static string For(string output) =>
        !Directory.Exists(output) && FileNames.IsTable(output) ? Beside(output) : output;

    public static string Beside(string map) => Path.ChangeExtension(map, Extension);

    /// <summary>The map that a folder is named after, if it is.</summary>
    public static string? MapOf(string folder) =>
        Path.TrimEndingDirectorySeparator(folder) is var name && name.EndsWith(Extension, StringComparison.Ordinal)
            ? Path.ChangeExtension(name, Parquet)
            : null;

    /// <summary>Padded, so that the files sort in order.</summary>
    public static string FileName(Shard shard)
    {
        string count = shard.Count.ToString(CultureInfo.InvariantCulture);
        return $"shard-{shard.Number.ToString(CultureInfo.InvariantCulture).PadLeft(count.Length, '0')}-of-{count}{Parquet}";
    }

    /// <summary>The shard that a file or a checkpoint is named after, if it is.</summary>
    public static Shard? NamedBy(string path) =>
        Name().Match(Path.GetFileName(path)) is { Success: true } name ? Shard.Parse($"{name.Groups[1]}/{name.Groups[2]}") : null;

    /// <summary>The Parquet files in the folder, and in any folders of shards inside it.</summary>
    public static string[] Files(string folder) =>
    [
        .. Directory.GetDirectories(folder, $"*{Extension}").Prepend(folder)
            .SelectMany(inner => Directory.GetFiles(inner, $"*{Parquet}"))
            .Where(file => Path.GetFileName(file)[0] is not ('.' or '_'))
            .Order(StringComparer.Ordinal),
    ];

    /// <summary>Makes the folder if need be, and returns the path of the shard in it.</summary>
    public static string Prepare(string folder, MapHeader header, Action<string>? warn)
    {
        RequireCreatable(folder);
        Directory.CreateDirectory(folder);
        string path = Path.Combine(folder, FileName(header.Shard!));
        if (Directory.EnumerateFiles(folder, $"shard-*{Parquet}").FirstOrDefault(file => file != path) is { } other
            && Difference(other, header, header.Shard!.Count) is { } difference)
        {
            warn?.Invoke($"{other} does not belong with this shard, and merge will refuse it: {difference}.");
        }
        return path;
    }

    public static void RequireCreatable(string folder)
    {
        if (File.Exists(folder))
            throw new InputException($"cannot keep shards in {folder}: it is a file, not a folder.");
        if (Directory.Exists(folder))
            return;
        try
        {
            OutputFile.RequireWritable(Path.TrimEndingDirectorySeparator(folder));
        }
        catch (InputException) when (Directory.Exists(folder))
        {
            // Another shard has made it in the meantime.
        }
    }

    /// <summary>Why a file is not one of this many shards of this sweep, in words. Null if it is one.</summary>
    public static string? Difference(string path, MapHeader sweep, int count)
    {
        try
        {
            return Difference(MapReader.HeaderOf(path), sweep, count);
        }
        catch (InputException)
        {
            return "it is damaged, or not a map that this version can read";
        }
    }

    public static string? Difference(MapHeader found, MapHeader sweep, int count) =>
        found.Shard is null ? "it is a whole map, not a shard"
        : found.Shard.Count != count ? $"it is one of {found.Shard.Count} shards, not of {count}"
        : MapHeader.Difference(found.Recipe, (sweep with { Shard = found.Shard }).Recipe);

    /// <summary>The numbers from 1 to <paramref name="count"/> that are not present, as Slurm writes them: <c>2,5-9</c>.</summary>
    public static string Missing(IEnumerable<int> present, int count)
    {
        int[] fence = [0, .. present.Order(), count + 1];
        return string.Join(',', fence.Zip(fence[1..], (before, after) => (First: before + 1, Last: after - 1))
            .Where(gap => gap.First <= gap.Last)
            .Select(gap => gap.First == gap.Last ? $"{gap.First}" : $"{gap.First}-{gap.Last}"));
    }

    [GeneratedRegex(@"^_?shard-([0-9]+)-of-([0-9]+)\.parquet(\.checkpoint)?$")]
    private static partial Regex Name();
}
