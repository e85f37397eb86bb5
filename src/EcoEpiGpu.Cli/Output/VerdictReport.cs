using System.Text.Json.Nodes;
using EcoEpiGpu.Analysis;
using EcoEpiGpu.Input;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Cli.Output;

/// <summary>One point's verdicts, in words or as JSON.</summary>
internal static class VerdictReport
{
    // The largest basin is the document itself, so that a script for one start keeps working with many.
    public static JsonObject ToJson(Model model, MapRow[] rows)
    {
        var columns = MapLayout.Of(model);
        JsonObject Row(MapRow row) => Json.Object(columns.Select(column => (column.Name, ValueOf(model, column, row))));
        var document = Row(rows[0]);
        if (rows.Length > 1)
            document["others"] = Json.Array(rows.Skip(1), Row);
        return document;
    }

    public static void Print(Terminal terminal, Model model, MapRow row)
    {
        var verdict = row.Verdict;
        if (row.Attractor > 0)
            terminal.Out.WriteLine();
        if (row.Attractors > 1)
        {
            double share = model.Solver.Until is null ? verdict.BasinFraction : 1.0 / row.Attractors;
            terminal.Out.WriteLine($"Outcome {row.Attractor + 1} of {row.Attractors}, from {100 * share:0.#}% of the starts:");
        }
        if (model.Solver.Until is null || verdict.Reason is not null)
        {
            terminal.Out.WriteLine(Explanation.Headline(verdict));
            foreach (string sentence in Explanation.Of(model, verdict))
                terminal.Out.WriteLine($"  {sentence}");
        }
        else if (verdict.Presumption is { } presumption)
        {
            terminal.Warn($"{presumption}.");
        }
        if (Explanation.OfR0(verdict) is { } r0)
            terminal.Out.WriteLine($"  {r0}");

        if (verdict.Mean.Count > 0)
        {
            bool moves = verdict.Min.Count > 0 && !verdict.Min.SequenceEqual(verdict.Max);
            string[] Line(string state, int i) => moves
                ? [state, Numbers.Rounded(verdict.Mean[i]), Numbers.Rounded(verdict.Min[i]), Numbers.Rounded(verdict.Max[i])]
                : [state, Numbers.Rounded(verdict.Mean[i], 8)];
            terminal.Out.WriteLine();
            var lines = model.States.Select(Line).Where((_, i) => !double.IsNaN(verdict.Mean[i]));
            terminal.Table(lines.Prepend(moves ? ["state", "mean", "min", "max"] : ["state", "value"]), "  ");
        }
        var outputs = MapLayout.Of(model).Where(column => model.File.Outputs.Has(column.Name));
        string Value(MapColumn column) => ValueOf(model, column, row) is double value ? Numbers.Rounded(value) : "none";
        terminal.Table(outputs.Select(column => new[] { column.Name, Value(column) }), "  ");
        terminal.Out.WriteLine($"\n  It took {Numbers.Count(verdict.Steps)} steps, to t = {Numbers.Rounded(verdict.Time, 4)}.");
    }

    private static object? ValueOf(Model model, MapColumn column, MapRow row) => column.ValuesOf(new RowBatch(model).Set(row))[0];
}
