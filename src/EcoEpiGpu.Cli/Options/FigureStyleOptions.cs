using System.CommandLine;
using EcoEpiGpu.Input;
using EcoEpiGpu.Plots;

namespace EcoEpiGpu.Cli.Options;

/// <summary>The options that every figure has: its size, its lettering and its legend.</summary>
internal sealed class FigureStyleOptions(Command command)
{
    private static readonly string[] Places = ["right", "below", "upper-left", "upper-right", "lower-left", "lower-right", "none"];

    private readonly Option<double?> width = command.WithValue<double?>("--width", "mm", "Of the figure. A journal's column is about 85.");
    private readonly Option<double?> height = command.WithValue<double?>("--height", "mm", "Of the figure. The default follows the width.");
    private readonly Option<double?> fontSize = command.WithValue<double?>("--font-size", "points", "Of its numbers. The default is 8.");
    private readonly Option<int> dpi = command.WithValue("--dpi", "N", "Dots per inch.", FigureOptions.PrintDpi);
    private readonly Option<string> title = command.WithValue<string>("--title", "text", "In place of the model's description.");
    private readonly Option<bool> noTitle = command.WithFlag("--no-title", "Leave the title out.");
    private readonly Option<bool> noNotes = command.WithFlag("--no-notes", "Leave out the small print under the figure.");
    private readonly Option<string> xLabel = command.WithValue<string>("--xlabel", "text", @"The label across, as in 'Rate \beta_{H}'.");
    private readonly Option<string> yLabel = command.WithValue<string>("--ylabel", "text", "The label upwards.");
    private readonly Option<string[]> labels =
        command.WithValue<string[]>("--label", "name=text", "What to call an axis, a state, a column or t. Repeatable.");

    private readonly Option<string[]> limits = command.WithValue<string[]>(
        "--limit", "name=from,to", "The ends of the side or the colour bar that shows an axis, a state, a column or t. Repeatable.");

    private readonly Option<string> letters = command.WithValue<string>("--letters", "a", "Letter the panels, from this one on.");

    private readonly Option<string> legend = command.With(
        new Option<string>("--legend") { HelpName = "place", Description = $"One of {string.Join(", ", Places)}." }
            .AcceptOnlyFromAmong(Places));

    public FigureOptions Read(ParseResult parsed)
    {
        var defaults = new FigureOptions();
        var options = defaults with
        {
            Width = parsed.GetValue(width),
            Height = parsed.GetValue(height),
            FontSize = parsed.GetValue(fontSize) ?? defaults.FontSize,
            Dpi = parsed.GetValue(dpi),
            Title = parsed.GetValue(noTitle) ? "" : parsed.GetValue(title),
            Notes = !parsed.GetValue(noNotes),
            XLabel = parsed.GetValue(xLabel),
            YLabel = parsed.GetValue(yLabel),
            Labels = (parsed.GetValue(labels) ?? []).Select(ReadLabel).Reverse().DistinctBy(label => label.Name).ToDictionary(),
            Limits = parsed.GetLists(limits, "I=0,0.2").ToDictionary(limit => limit.Key, limit => limit.Value is [var from, var to]
                ? (from, to)
                : throw new InputException($"--limit takes two numbers, as in --limit {limit.Key}=0,0.2.")),
            Letters = parsed.GetValue(letters) switch
            {
                null => null,
                [var letter] => letter,
                var text => throw new InputException($"--letters takes the first panel's letter, such as a or A, not '{text}'."),
            },
            Legend = parsed.GetValue(legend) is { } place ? Enum.Parse<LegendPlace>(place.Replace("-", ""), ignoreCase: true) : null,
        };
        options.RequireSensible();
        return options;
    }

    private static (string Name, string Text) ReadLabel(string text) => text.Split('=', 2) is [{ Length: > 0 } name, var label]
        ? (name.Trim(), label)
        : throw new InputException(@"expected a name, '=' and a text, as in --label 'b=\beta_1'.", new Location("--label", 0, 0, text));
}
