using System.Globalization;
using EcoEpiGpu.Models.Toml;
using EcoEpiGpu.Storage.Outputs;
using EcoEpiGpu.Storage.Tables;

namespace EcoEpiGpu.Storage.Maps;

/// <summary>What a map says of itself in its Parquet key-value metadata: enough to redraw it or run it again.</summary>
/// <param name="Model">The fully resolved sweep.</param>
/// <param name="Device">What computed it.</param>
/// <param name="Refined">Whether some cells are inferred.</param>
internal sealed record MapHeader(Model Model, string Device, bool Refined = false)
{
    /// <summary>Raise it when a column changes its meaning or type, or when shards are dealt differently.</summary>
    public const int FormatVersion = 1;

    private const string FormatKey = "ecoepi.format_version";
    private const string VersionKey = "ecoepi.version";
    private const string DeviceKey = "ecoepi.device";
    private const string MethodKey = "ecoepi.method";
    private const string RefinedKey = "ecoepi.refined";
    private const string ShardKey = "ecoepi.shard";

    private const string Separator = "; ";

    /// <summary>In characters. A list of values can be any length.</summary>
    private const int LongestShown = 200;

    public static string ProductVersion { get; } = typeof(MapHeader).Assembly.GetName().Version?.ToString(3) ?? "";

    /// <summary>Null for a whole map.</summary>
    public Shard? Shard { get; init; }

    /// <summary><c>double</c>, <c>single</c> or <c>reference</c>.</summary>
    public string Method { get; init; } = "double";

    /// <summary>The releases that computed the rows.</summary>
    public string Version { get; init; } = ProductVersion;

    /// <summary>The command that it was made for.</summary>
    public string Command { get; init; } = Maker.Sweep;

    /// <summary>How many the map or the shard has.</summary>
    public long Cells => Shard?.CellsOf(Model.Grid) ?? Model.Grid.Cells;

    /// <summary>What was asked, as lines of text. A map may replace another that has the same subject.</summary>
    public string Subject =>
        TomlWriter.Write(Model.File with { Description = null, Citation = null })
        + (Refined ? "--refine\n" : "") + (Shard is null ? "" : $"--shard {Shard}\n");

    /// <summary>What was asked and how it was computed. Rows may be put together only if they have the same recipe.</summary>
    public string Recipe => $"{Subject}{(Method == "reference" ? "--device" : "--precision")} {Method}\n";

    public static MapHeader Read(IReadOnlyDictionary<string, string> metadata, string path)
    {
        if (!metadata.TryGetValue(FormatKey, out string? format))
            throw NotAMap(path);
        if (!int.TryParse(format, CultureInfo.InvariantCulture, out int version) || version is < 1 or > FormatVersion)
        {
            throw new InputException(
                $"{path} has map format version {format}, from ecoepi {metadata.GetValueOrDefault(VersionKey)}. "
                + $"This is ecoepi {ProductVersion}, which reads up to version {FormatVersion}. Update it.");
        }
        var model = MetadataKeys.ModelOf(metadata) ?? throw NotAMap(path);
        return new MapHeader(model, metadata.GetValueOrDefault(DeviceKey, ""), metadata.GetValueOrDefault(RefinedKey) == "true")
        {
            Shard = metadata.TryGetValue(ShardKey, out string? shard) ? Shard.Parse(shard) : null,
            Method = metadata.GetValueOrDefault(MethodKey, "double"),
            Version = metadata.GetValueOrDefault(VersionKey, ""),
            Command = metadata.GetValueOrDefault(MetadataKeys.Command, Maker.Sweep),
        };
    }

    /// <summary>How one subject or recipe differs from the one wanted, in words. Null if it does not.</summary>
    public static string? Difference(string found, string wanted)
    {
        string[] has = found.Split('\n'), wants = wanted.Split('\n');
        return (Shown(has.Except(wants).FirstOrDefault()), Shown(wants.Except(has).FirstOrDefault())) switch
        {
            (null, null) => found == wanted ? null : "its entries are in another order",
            (null, var lacking) => $"it lacks {lacking}",
            (var extra, null) => $"it has {extra}",
            var (extra, lacking) => $"it has {extra}, not {lacking}",
        };
    }

    /// <summary>This header for rows that came from all of these devices and releases.</summary>
    public MapHeader From(IReadOnlyCollection<(string Device, string Version)> sources)
    {
        string Joined(Func<(string Device, string Version), string> list) =>
            string.Join(Separator, sources.SelectMany(source => list(source).Split(Separator)).Distinct());
        return this with { Device = Joined(source => source.Device), Version = Joined(source => source.Version) };
    }

    /// <summary>What to tell someone who is about to use these rows beside new ones. Null if this release computed them all.</summary>
    public string? VersionWarning(string holder) => Version == ProductVersion ? null
        : $"{holder} has rows from ecoepi {string.Join(" and ", Version.Split(Separator).Except([ProductVersion]))}, and this is "
            + $"{ProductVersion}. They are kept as they are, with any label that this release would correct.";

    public Dictionary<string, string> ToMetadata()
    {
        var metadata = new Dictionary<string, string>(MetadataKeys.Of(Model))
        {
            [FormatKey] = FormatVersion.ToString(CultureInfo.InvariantCulture),
            [VersionKey] = Version,
            [DeviceKey] = Device,
            [MethodKey] = Method,
            [MetadataKeys.Command] = Command,
            [RefinedKey] = Refined ? "true" : "false",
        };
        if (Shard is not null)
            metadata[ShardKey] = Shard.ToString();
        return metadata;
    }

    // A recipe is stored, so its settings keep the dashes that they were first written with.
    private static string? Shown(string? line) => line switch
    {
        null => null,
        ['-', '-', .. var setting] => setting.Split(' ') is [var name, var value] ? $"`{name}` {value}" : $"`{setting}`",
        _ => line.Length > LongestShown ? $"`{line[..LongestShown]}...`" : $"`{line}`",
    };

    private static InputException NotAMap(string path) => new($"{path} is a table, but not a map that ecoepi wrote.");
}
