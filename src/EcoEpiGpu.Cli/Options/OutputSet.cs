using System.CommandLine;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Storage.Files;

namespace EcoEpiGpu.Cli.Options;

/// <summary>The files of a command that writes a figure and tables beside it. One <c>-o</c> names them all.</summary>
internal sealed class OutputSet(Command command, string fallback, string description)
{
    private static readonly string[] Figures = [".png", ".svg", ".pdf"];
    private static readonly string[] Tables = [".csv", ".parquet"];

    private readonly Option<string> output = command.WithOutput(description, $"{fallback}.png");
    private readonly Option<bool> noPlot = command.WithNoPlot();
    private readonly Option<bool> force = command.WithFlag("--force", "Replace the maps of a different sweep under the name given by -o.");

    /// <summary>Whether maps from other runs may be replaced. Under the default name they go with the figure, which always is.</summary>
    public bool Force(ParseResult parsed) => parsed.GetValue(force) || parsed.GetResult(output) is not { Implicit: false };

    /// <summary>Where the figure goes, checked before any work. Null if none is wanted.</summary>
    public string? Figure(ParseResult parsed)
    {
        if (parsed.GetValue(noPlot))
            return null;
        string typed = parsed.GetRequiredValue(output), extension = Path.GetExtension(typed).ToLowerInvariant();
        string path = extension.Length == 0 || Tables.Contains(extension) || Directory.Exists(typed) ? Beside(parsed, ".png") : typed;
        FigureFile.RequireWritable(path);
        return path;
    }

    /// <summary>The figure's path with another ending, checked before any work.</summary>
    public string Beside(ParseResult parsed, string ending)
    {
        string typed = parsed.GetRequiredValue(output);
        string stem = Directory.Exists(typed) || Path.EndsInDirectorySeparator(typed) ? Path.Combine(typed, fallback)
            : Figures.Concat(Tables).Contains(Path.GetExtension(typed).ToLowerInvariant()) ? Path.ChangeExtension(typed, null)
            : typed;
        OutputFile.RequireWritable(string.IsNullOrWhiteSpace(stem) ? stem : stem + ending);
        return stem + ending;
    }
}
