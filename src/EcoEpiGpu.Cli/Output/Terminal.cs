using System.Text.Json.Nodes;
using EcoEpiGpu.Jobs;

namespace EcoEpiGpu.Cli.Output;

/// <summary>Where a command speaks. Results go to <paramref name="Out"/>; progress and warnings to <paramref name="Error"/>.</summary>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool IsInteractive, CancellationToken Interruption)
{
    /// <summary>Is called whenever some work takes the <see cref="Interruption"/>, and so undertakes to stop cleanly.</summary>
    public Action? Heeds { get; init; }

    public CancellationToken Interruption
    {
        get
        {
            Heeds?.Invoke();
            return field;
        }

        init;
    } = Interruption;

    /// <summary>One that serves many commands keeps its kernels.</summary>
    public Engine Engine { get => field ??= new(); init; }

    /// <summary>Shows progress.</summary>
    public Stages Stages { get => field ?? new ProgressBar(this); init; }

    /// <summary>Takes the warnings in place of <see cref="Error"/>.</summary>
    public Action<string>? Warning { get; init; }

    public void Warn(string message) => (Warning ?? (text => Error.WriteLine($"warning: {Flags.In(text)}")))(message);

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
