using System.Globalization;

namespace EcoEpiGpu.Maps;

/// <summary>What a map says of itself in its Parquet key-value metadata: enough to redraw it or run it again.</summary>
/// <param name="Model">The fully resolved sweep.</param>
/// <param name="Device">What computed it.</param>
/// <param name="Refined">Whether some cells are inferred.</param>
internal sealed record MapHeader(Model Model, string Device, bool Refined = false)
{
    public const int FormatVersion = 1;

    private const string FormatKey = "ecoepi.format_version";
    private const string VersionKey = "ecoepi.version";
    private const string DeviceKey = "ecoepi.device";
    private const string NameKey = "ecoepi.name";
    private const string SweepKey = "ecoepi.sweep";
    private const string RefinedKey = "ecoepi.refined";

    public static string ProductVersion { get; } = typeof(MapHeader).Assembly.GetName().Version?.ToString(3) ?? "";

    public static MapHeader Read(IReadOnlyDictionary<string, string> metadata, string path)
    {
        if (!metadata.TryGetValue(FormatKey, out string? format) || !metadata.TryGetValue(SweepKey, out string? sweep))
            throw new InputException($"{path} is a Parquet file, but not a map that ecoepi wrote.");
        if (!int.TryParse(format, CultureInfo.InvariantCulture, out int version) || version > FormatVersion)
        {
            throw new InputException(
                $"{path} has map format version {format}, from ecoepi {metadata.GetValueOrDefault(VersionKey)}. "
                + $"This is ecoepi {ProductVersion}, which reads up to version {FormatVersion}. Update it.");
        }
        var model = Model.Parse(sweep, $"{metadata.GetValueOrDefault(NameKey, "map")}.toml");
        return new MapHeader(model, metadata.GetValueOrDefault(DeviceKey, ""), metadata.GetValueOrDefault(RefinedKey) == "true");
    }

    public Dictionary<string, string> ToMetadata() => new()
    {
        [FormatKey] = FormatVersion.ToString(CultureInfo.InvariantCulture),
        [VersionKey] = ProductVersion,
        [DeviceKey] = Device,
        [NameKey] = Model.Name,
        [SweepKey] = Model.ToToml(),
        [RefinedKey] = Refined ? "true" : "false",
    };
}
