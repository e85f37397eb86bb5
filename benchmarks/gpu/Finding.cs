using System.Text.Json;
using System.Text.Json.Serialization;

namespace EcoEpiGpu.GpuKit;

internal enum Outcome
{
    Passed,
    Failed,

    /// <summary>A tool that it needs is not installed.</summary>
    Skipped,
}

/// <summary>What one part of the kit found.</summary>
/// <param name="Outcome">It is about answers. No speed fails a part.</param>
/// <param name="Summary">For the table.</param>
/// <param name="Figures">For the JSON.</param>
internal sealed record Finding(Outcome Outcome, string Summary, object? Figures = null)
{
    public static JsonSerializerOptions Format { get; } = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower) },
        WriteIndented = true,
    };

    public static Finding Of(bool passed, string summary, object figures) =>
        new(passed ? Outcome.Passed : Outcome.Failed, summary, figures);
}
