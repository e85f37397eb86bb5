namespace EcoEpiGpu.Storage.Tables;

/// <summary>The metadata that every kind of table has.</summary>
internal static class MetadataKeys
{
    /// <summary>The command that made it.</summary>
    public const string Command = "ecoepi.command";

    /// <summary>The model's name.</summary>
    public const string Name = "ecoepi.name";

    /// <summary>The model, as TOML.</summary>
    public const string Sweep = "ecoepi.sweep";

    /// <summary>How many columns a Parquet table was written with, where its model does not say.</summary>
    public const string Columns = "ecoepi.columns";

    public static Dictionary<string, string> Of(Model model) => new() { [Name] = model.Name, [Sweep] = model.ToToml() };

    /// <summary>Null if the metadata has none.</summary>
    public static Model? ModelOf(IReadOnlyDictionary<string, string> metadata) => metadata.TryGetValue(Sweep, out string? toml)
        ? Model.Parse(toml, $"{metadata.GetValueOrDefault(Name, "map")}.toml")
        : null;
}
