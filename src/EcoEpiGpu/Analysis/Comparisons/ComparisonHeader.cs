using System.Text.Json;
using EcoEpiGpu.Input;
using EcoEpiGpu.Storage.Tables;

namespace EcoEpiGpu.Analysis.Comparisons;

/// <summary>What a comparison's table says of one of its models.</summary>
/// <param name="Name">As in the table.</param>
/// <param name="Toml">The model.</param>
/// <param name="Recipe">Of its regime map, with the releases that made the map and the regions.</param>
/// <param name="Starts">How many of its own each cell has.</param>
internal sealed record ModelEntry(string Name, string Toml, string Recipe, int Starts);

/// <summary>What a comparison's table says of itself, as JSON in its metadata.</summary>
/// <param name="Subject">As in "the coexistence equilibrium".</param>
/// <param name="Options">What was asked.</param>
/// <param name="Models">In the table's order.</param>
internal sealed record ComparisonHeader(string Subject, StabilityOptions Options, ModelEntry[] Models)
{
    private const string Key = "ecoepi.comparison";

    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        IgnoreReadOnlyProperties = true,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    /// <summary>What a reader must know of the regions, in sentences.</summary>
    public string Meaning
    {
        get
        {
            var (least, most) = (Models.Min(model => model.Starts), Models.Max(model => model.Starts));
            return "Not refuted means that no other equilibrium is stable, and that every start reaches this one: the model's own "
                + (least == most ? "" : $"{Numbers.Count(least)} to ") + Numbers.Count(most)
                + (Options.WideStarts > 0 ? $" and {Options.StartsInWords}" : "") + ". That is evidence of global stability, not proof."
                + (Options.Prove ? " Proved means by a verified Lyapunov function. Not proved never means unstable." : "");
        }
    }

    /// <summary>Null if the table has none.</summary>
    public static ComparisonHeader? Read(IReadOnlyDictionary<string, string> metadata)
    {
        try
        {
            return metadata.TryGetValue(Key, out string? text) ? JsonSerializer.Deserialize<ComparisonHeader>(text, Json) : null;
        }
        catch (JsonException e)
        {
            throw new InputException($"the comparison's metadata is damaged: {e.Message}");
        }
    }

    public Dictionary<string, string> ToMetadata(Model first) =>
        new(MetadataKeys.Of(first)) { [Key] = JsonSerializer.Serialize(this, Json) };
}
