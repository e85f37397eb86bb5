using System.Globalization;
using EcoEpiGpu.Models.Toml;

namespace EcoEpiGpu.Maps;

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
    private const string NameKey = "ecoepi.name";
    private const string SweepKey = "ecoepi.sweep";
    private const string RefinedKey = "ecoepi.refined";
    private const string ShardKey = "ecoepi.shard";

    private const string DeviceSeparator = "; ";

    public static string ProductVersion { get; } = typeof(MapHeader).Assembly.GetName().Version?.ToString(3) ?? "";

    /// <summary>Null for a whole map.</summary>
    public Shard? Shard { get; init; }

    /// <summary><c>double</c>, <c>single</c> or <c>reference</c>.</summary>
    public string Method { get; init; } = "double";

    /// <summary>The release that computed the rows.</summary>
    public string Version { get; init; } = ProductVersion;

    /// <summary>What was asked, as lines of text. A map may replace another that has the same subject.</summary>
    public string Subject =>
        TomlWriter.Write(Model.File with { Description = null, Citation = null })
        + (Refined ? "--refine\n" : "") + (Shard is null ? "" : $"--shard {Shard}\n");

    /// <summary>What was asked and how it was computed. Rows may be put together only if they have the same recipe.</summary>
    public string Recipe => $"{Subject}{(Method == "reference" ? "--device" : "--precision")} {Method}\necoepi {Version}\n";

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
        string sweep = metadata.GetValueOrDefault(SweepKey) ?? throw NotAMap(path);
        var model = Model.Parse(sweep, $"{metadata.GetValueOrDefault(NameKey, "map")}.toml");
        return new MapHeader(model, metadata.GetValueOrDefault(DeviceKey, ""), metadata.GetValueOrDefault(RefinedKey) == "true")
        {
            Shard = metadata.TryGetValue(ShardKey, out string? shard) ? Shard.Parse(shard) : null,
            Method = metadata.GetValueOrDefault(MethodKey, "double"),
            Version = metadata.GetValueOrDefault(VersionKey, ""),
        };
    }

    /// <summary>How one subject or recipe differs from the one wanted, in words. Null if it does not.</summary>
    public static string? Difference(string found, string wanted)
    {
        string[] has = found.Split('\n'), wants = wanted.Split('\n');
        return (has.Except(wants).FirstOrDefault(), wants.Except(has).FirstOrDefault()) switch
        {
            (null, null) => found == wanted ? null : "its entries are in another order",
            (null, var lacking) => $"it lacks `{lacking}`",
            (var extra, null) => $"it has `{extra}`",
            var (extra, lacking) => $"it has `{extra}`, not `{lacking}`",
        };
    }

    /// <summary>This header for rows that came from all of these devices.</summary>
    public MapHeader On(IEnumerable<string> devices) =>
        this with { Device = string.Join(DeviceSeparator, devices.SelectMany(device => device.Split(DeviceSeparator)).Distinct()) };

    public Dictionary<string, string> ToMetadata()
    {
        var metadata = new Dictionary<string, string>
        {
            [FormatKey] = FormatVersion.ToString(CultureInfo.InvariantCulture),
            [VersionKey] = Version,
            [DeviceKey] = Device,
            [MethodKey] = Method,
            [NameKey] = Model.Name,
            [SweepKey] = Model.ToToml(),
            [RefinedKey] = Refined ? "true" : "false",
        };
        if (Shard is not null)
            metadata[ShardKey] = Shard.ToString();
        return metadata;
    }

    private static InputException NotAMap(string path) => new($"{path} is a Parquet file, but not a map that ecoepi wrote.");
}
