using System.Text.Json.Nodes;
using EcoEpiGpu.Analysis;
using EcoEpiGpu.Input;
using EcoEpiGpu.Reference;
using EcoEpiGpu.Structure;

namespace EcoEpiGpu.Cli.Output;

/// <summary>A model as it was understood, as tables or as JSON.</summary>
internal static class ModelReport
{
    public static JsonObject ToJson(Model model, Season season) => new()
    {
        ["name"] = model.Name,
        ["description"] = model.Description,
        ["time"] = model.TimeScale.Name,
        ["pulses"] = model.File.Pulses.Count,
        ["states"] = Json.Array(model.States),
        ["species"] = Json.Array(model.Species),
        ["parameters"] = Parameters(model),
        ["axes"] = Json.Array(model.Axes, axis => Json.Object(
        [
            ("name", axis.Name), ("from", axis.From), ("to", axis.To), ("points", model.Grid.Design is null ? axis.Points : null),
            ("scale", axis.IsLogarithmic ? "log" : "linear"),
        ])),
        ["sample"] = model.Grid.Design is { } design
            ? Json.Object([("count", design.Count), ("method", design.Method), ("seed", design.Seed)])
            : null,
        ["infected"] = Json.Array(
            Infected(model), row => Json.Object([("state", row[0]), ("new_infections", row[1]), ("transitions", row[2])])),
        ["cells"] = model.Grid.Cells,
        ["starts"] = model.Starts.Points.Count,
        ["outputs"] = Json.Array(model.File.Outputs.Names),
        ["forcing_period"] = Json.Value(season.IsForcing(model) ? season.Period : null),
        ["findings"] = Json.Array(
            Findings.Of(model), finding => Json.Object([("kind", finding.Kind), ("subject", finding.Subject), ("reason", finding.Reason)])),
    };

    /// <summary>One that is swept, or follows from one that is, has no value.</summary>
    public static JsonObject Parameters(Model model) => Json.Object(model.File.Parameters.Zip(
        model.Equations.Parameters, (entry, value) => (entry.Name, value.IsConstant ? value.Value : (object?)null)));

    public static void Print(Terminal terminal, Model model, Season season)
    {
        var file = model.File;
        void Section(string title, IEnumerable<string[]> rows)
        {
            if (!rows.Any())
                return;
            terminal.Out.WriteLine($"\n{title}");
            terminal.Table(rows, "  ");
        }

        string Given(string name, string? text) => file.Sweep.Has(name) ? "swept" : file.Starts.Has(name) ? "many starts" : text ?? "";

        terminal.Out.WriteLine(model.Description is null ? model.Name : $"{model.Name}: {model.Description}");
        if (file.Citation is not null)
            terminal.Out.WriteLine(file.Citation);
        string species = file.Species is null ? "species found from the equations" : "species as listed";
        Section($"States ({species})", file.Equations.Select((equation, i) => new[]
        {
            equation.Name, model.IsSpecies[i] ? "species" : "not a species",
            $"start: {Given(equation.Name, file.Initial.Find(equation.Name)?.Value.Text)}",
            $"{equation.Name}{model.TimeScale.Mark} = {equation.Value.Text}",
        }));
        Section("Pulses", file.Pulses.SelectMany(pulse => pulse.After.Select((change, k) => new[]
        {
            k > 0 ? "" : pulse.Cue, $"{change.Name} becomes {change.Value.Text}",
        })));
        Section("Structure", Findings.Of(model).Select(finding => new[] { finding.Subject, finding.Kind, finding.Reason }));
        Section("R0", Infected(model).Any() ? Infected(model).Prepend(["infected", "new infections", "transitions"]) : []);
        Section("Parameters", file.Parameters.Select(parameter => new[] { parameter.Name, Given(parameter.Name, parameter.Value.Text) }));
        Section("Definitions", file.Definitions.Select(definition => new[] { definition.Name, definition.Value.Text }));
        Section("Outputs", file.Outputs.Select(output => new[] { output.Name, output.Value.Text }));
        Section("Solver", file.Solver.Select(setting => new[] { setting.Name, setting.Value.Text }));
        var design = model.Grid.Design;
        Section(design is null ? "Sweep" : $"Sample ({design.Words})", model.Axes.Select(axis => new[]
        {
            axis.Name, $"{Numbers.Rounded(axis.From)} to {Numbers.Rounded(axis.To)}",
            axis.Listed is not null ? $"{Numbers.Count(axis.Points)} listed values"
                : design is not null ? axis.IsLogarithmic ? "log scale" : "linear scale"
                : Numbers.Count(axis.Points) + (axis.IsLogarithmic ? " points, log scale" : " points"),
        }));
        terminal.Out.WriteLine($"\nCells: {Numbers.Count(model.Grid.Cells)}. Starts in each: {Numbers.Count(model.Starts.Points.Count)}.");
        if (season.IsForcing(model))
            terminal.Out.WriteLine($"Forcing period{(model.Axes.Count > 0 ? " in the last cell" : "")}: {Numbers.Rounded(season.Period)}.");
    }

    private static IEnumerable<string[]> Infected(Model model) => model.Structure.Infection is not { } infection ? []
        : infection.States.Zip(
            infection.Split, string[] (i, split) => [model.States[i], Notation.Of(split.NewInfections), Notation.Of(split.Transitions)]);
}
