using System.CommandLine;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Input;
using EcoEpiGpu.Jobs;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Storage.Files;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Storage.Outputs;

namespace EcoEpiGpu.Cli.Options;

/// <summary>The options of a command that writes a table and a figure. <c>-o</c> names either, and the other goes beside it.</summary>
/// <param name="command">Which gets them.</param>
/// <param name="maker">As in <see cref="Maker"/>.</param>
/// <param name="fallback">The default of <c>-o</c>. If it is a figure, a folder or a bare name may stand for both files.</param>
/// <param name="tables">The extensions that the table may have, the usual one first.</param>
/// <param name="description">Of <c>-o</c>.</param>
internal sealed class OutputOptions(Command command, string maker, string? fallback, string[] tables, string description)
{
    public const string Stdout = "-";

    private readonly Option<string> output = command.WithOutput($"{description} With '-', the table goes to stdout as CSV.", fallback);
    private readonly Option<bool> force = command.WithForce();
    private readonly Option<bool> noPlot = command.WithNoPlot();
    private readonly FigureStyleOptions style = new(command);
    private readonly Option<bool> json = command.WithJson();

    /// <summary>For a command whose table is a map.</summary>
    public static OutputOptions OfMap(Command command, string? fallback, string remark = "") => new(
        command, Maker.Sweep, fallback, [".parquet", ".csv"],
        $"The map (.parquet, or .csv for a small one) or its figure (.png, .tif, .svg, .pdf). The other goes beside it.{remark}");

    /// <summary>In lower case. Empty if there is none, or if it is only the end of a number, as in <c>run-0.5</c>.</summary>
    public static string ExtensionOf(string path) =>
        Path.GetExtension(path).ToLowerInvariant() is var extension && extension.Any(char.IsLetter) ? extension : "";

    /// <summary>The figure that goes beside a table.</summary>
    public static string PictureOf(string table) => ExtensionOf(table) == "" ? $"{table}.png" : Path.ChangeExtension(table, ".png");

    public static InputException UnknownFormat(string path, params string[] choices) =>
        new($"cannot write '{path}': the name must end in {Prose.List(choices, "or")}.");

    public bool Json(ParseResult parsed) => parsed.GetValue(json);

    public string? Typed(ParseResult parsed) => parsed.GetValue(output);

    public OutputRule Rule(ParseResult parsed, IEnumerable<string> inputs) => new(maker, parsed.GetValue(force)) { Inputs = [.. inputs] };

    /// <summary>The files that <c>-o</c> stands for, or <paramref name="typed"/> in its place.</summary>
    public OutputFiles Read(ParseResult parsed, Terminal terminal, IEnumerable<string> inputs, bool hasFigure = true, string? typed = null)
    {
        var rule = Rule(parsed, inputs);
        typed ??= parsed.GetRequiredValue(output);
        if (typed == Stdout)
        {
            return Json(parsed)
                ? throw new InputException("--json and -o - both want stdout. Give one.")
                : new OutputFiles(terminal, rule, null, null);
        }
        rule.RequireSpared(typed);
        var (table, figure) = Resolve(typed);
        hasFigure &= !parsed.GetValue(noPlot);
        if (!hasFigure && figure == typed && !NamesFigure)
            throw new InputException($"{typed} is a figure, and this run draws none. Use -o {table}.");
        OutputFile.RequireWritable(table);
        return new OutputFiles(terminal, rule, table, hasFigure ? figure : null) { Style = style.Read(parsed) };
    }

    /// <summary>
    /// How to sweep for a map that goes beside the table. Under the default name the command's own earlier map of the same model
    /// gives way. Fails now, before any work, if the map could not or should not be written.
    /// </summary>
    public MapTarget ForMap(ParseResult parsed, OutputFiles files, SweepOptions options, Model model, string map)
    {
        bool givesWay = parsed.GetResult(output) is not { Implicit: false }
            && (!OutputFile.IsOccupied(map) || (files.Rule.Obstacle(map) is null && MapOutput.IsOfSameModel(map, model)));
        var rule = files.Rule with { Force = files.Rule.Force || givesWay };
        MapOutput.Check(map, new MapHeader(model, ""), rule);
        return new(map, options with { Rule = rule, IsTemporary = files.Table is null });
    }

    private bool NamesFigure => FigureFile.IsNamed(fallback ?? "");

    private (string Table, string Figure) Resolve(string typed)
    {
        if (NamesFigure && (Directory.Exists(typed) || Path.EndsInDirectorySeparator(typed)))
            typed = Path.Combine(typed, fallback ?? "");
        return ExtensionOf(typed) switch
        {
            "" => (NamesFigure && !string.IsNullOrWhiteSpace(typed) ? typed + tables[0] : typed, PictureOf(typed)),
            var extension when tables.Contains(extension) => (typed, PictureOf(typed)),
            var extension when FigureFile.Extensions.Contains(extension) => (Path.ChangeExtension(typed, tables[0]), typed),
            _ => throw UnknownFormat(typed, [.. tables, .. FigureFile.Extensions]),
        };
    }
}
