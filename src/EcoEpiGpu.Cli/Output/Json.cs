using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace EcoEpiGpu.Cli.Output;

/// <summary>Builds the documents of <c>--json</c>.</summary>
internal static class Json
{
    /// <summary>A number, text or truth value. JSON has no NaN or infinity, so those become null.</summary>
    public static JsonNode? Value(object? value) => value switch
    {
        JsonNode node => node,
        double number => double.IsFinite(number) ? JsonValue.Create(number) : null,
        long whole => JsonValue.Create(whole),
        int whole => JsonValue.Create(whole),
        bool truth => JsonValue.Create(truth),
        _ => JsonValue.Create(value?.ToString()),
    };

    public static JsonArray Array<T>(IEnumerable<T> items, Func<T, JsonNode?>? convert = null) =>
        [.. items.Select(item => convert is null ? Value(item) : convert(item))];

    public static JsonObject Object(IEnumerable<(string Key, object? Value)> pairs) =>
        new(pairs.Select(pair => KeyValuePair.Create(pair.Key, Value(pair.Value))));

    /// <summary>Its two ends.</summary>
    public static JsonArray? Interval(IntervalEstimate? estimate) => estimate is var (_, low, high) ? Array([low, high]) : null;

    /// <summary>Each as its real and imaginary parts.</summary>
    public static JsonArray Complex(IEnumerable<System.Numerics.Complex> values) => Array(values, z => Array([z.Real, z.Imaginary]));

    /// <summary>By rows. Null if there are none.</summary>
    public static JsonArray? Matrix(IReadOnlyList<IReadOnlyList<double>> rows) => rows.Count == 0 ? null : Array(rows, row => Array(row));

    public static JsonObject State(Model model, IReadOnlyList<double> state) =>
        Object(model.States.Zip(state, (name, value) => (name, (object?)value)));

    public static string Format(JsonNode document)
    {
        using var text = new MemoryStream();
        var options = new JsonWriterOptions { Indented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
        using (var writer = new Utf8JsonWriter(text, options))
            document.WriteTo(writer);
        return Encoding.UTF8.GetString(text.ToArray());
    }
}
