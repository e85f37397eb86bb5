using System.Text.Json;
using System.Text.Json.Serialization;
using EcoEpiGpu.Storage.Tables;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>Lists of records in the metadata of a table, as JSON.</summary>
internal static class StoredLists
{
    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower) },
    };

    public static string Write<T>(IEnumerable<T> items) => JsonSerializer.Serialize(items, Json);

    /// <summary>Empty if the table has no such list.</summary>
    public static T[] Read<T>(Table table, string key) =>
        JsonSerializer.Deserialize<T[]>(table.Metadata.GetValueOrDefault(key, "[]"), Json) ?? [];
}
