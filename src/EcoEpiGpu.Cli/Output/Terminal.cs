using System.Text.Json.Nodes;

namespace EcoEpiGpu.Cli.Output;

/// <summary>Where a command speaks. Results go to <paramref name="Out"/>; progress and warnings to <paramref name="Error"/>.</summary>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool IsInteractive, CancellationToken Interruption)
{
    public void Warn(string message) => Error.WriteLine($"warning: {message}");

    public void Json(JsonNode document) => Out.WriteLine(Output.Json.Format(document));

    /// <summary>Plain aligned columns, which survive being piped or pasted.</summary>
    public void Table(IEnumerable<string[]> rows, string indent = "")
    {
        string[][] all = [.. rows];
        int columns = all.Select(row => row.Length).DefaultIfEmpty().Max();
        int[] widths = [.. Enumerable.Range(0, columns).Select(c => all.Max(row => row.ElementAtOrDefault(c)?.Length ?? 0))];
        foreach (string[] row in all)
            Out.WriteLine(indent + string.Join("  ", row.Select((cell, c) => cell.PadRight(widths[c]))).TrimEnd());
    }
}
