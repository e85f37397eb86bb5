using System.CommandLine;
using System.Text.Json.Nodes;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Input;
using EcoEpiGpu.Maps;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Cli.Commands;

internal static class ClassifyCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ExampleCommand("classify", "Give one point's verdict, and the evidence for it.", "ecoepi classify pollution --set r=1.25");
        var file = ModelOptions.AddFile(command);
        var changes = new ModelOptions(command, withAxes: false);
        var devices = new DeviceOptions(command);
        var json = command.WithJson();
        command.SetAction(parsed =>
        {
            var swept = changes.Load(parsed, parsed.GetRequiredValue(file));
            var model = swept.WithoutSweep();
            var verdicts = Classifier.Classify(model, devices.Read(parsed, terminal), terminal.Interruption);
            MapRow[] rows = [.. verdicts.Select((verdict, k) => new MapRow(0, k, verdicts.Count, verdict))];
            if (swept.Axes.Count > 0)
                terminal.Warn($"the sweep plays no part here. Use --set to choose {string.Join(" and ", swept.Axes.Select(axis => axis.Name))}.");
            if (parsed.GetValue(json))
                terminal.Json(ToJson(model, rows));
            else
                Array.ForEach(rows, row => Print(terminal, model, row));
        });
        return command;
    }

    // The largest basin is the document itself, so that a script for one start keeps working with many.
    private static JsonObject ToJson(Model model, MapRow[] rows)
    {
        var columns = MapLayout.Of(model);
        JsonObject Row(MapRow row) => Json.Object(columns.Select(column => (column.Name, column.ValueOf(row))));
        var document = Row(rows[0]);
        if (rows.Length > 1)
            document["others"] = Json.Array(rows.Skip(1), Row);
        return document;
    }

    private static void Print(Terminal terminal, Model model, MapRow row)
    {
        var verdict = row.Verdict;
        if (row.Attractors > 1)
            terminal.Out.WriteLine($"{(row.Attractor > 0 ? "\n" : "")}Outcome {row.Attractor + 1} of {row.Attractors}, from {100 * (model.Solver.Until is null ? verdict.BasinFraction : 1.0 / row.Attractors):0.#}% of the starts:");
        if (model.Solver.Until is null || verdict.Reason is not null)
        {
            terminal.Out.WriteLine(Explanation.Headline(verdict));
            foreach (string sentence in Explanation.Of(model, verdict))
                terminal.Out.WriteLine($"  {sentence}");
        }
        if (verdict.Mean.Count > 0)
        {
            bool moves = verdict.Min.Count > 0 && !verdict.Min.SequenceEqual(verdict.Max);
            string[] Line(string state, int i) => moves
                ? [state, Numbers.Rounded(verdict.Mean[i]), Numbers.Rounded(verdict.Min[i]), Numbers.Rounded(verdict.Max[i])]
                : [state, Numbers.Rounded(verdict.Mean[i], 8)];
            terminal.Out.WriteLine();
            terminal.Table(model.States.Select(Line).Prepend(moves ? ["state", "mean", "min", "max"] : ["state", "value"]), "  ");
        }
        var outputs = MapLayout.Of(model).Where(column => model.File.Outputs.Has(column.Name));
        terminal.Table(outputs.Select(column => new[] { column.Name, column.ValueOf(row) is double value ? Numbers.Rounded(value) : "none" }), "  ");
        terminal.Out.WriteLine($"\n  It took {Numbers.Count(verdict.Steps)} steps, to t = {Numbers.Rounded(verdict.Time, 4)}.");
    }
}
