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
    public static JsonObject ToJson(Model model, IReadOnlyList<Verdict> verdicts)
    {
        var (rows, columns) = (RowsOf(verdicts), MapLayout.Of(model));
        var document = ToJson(model, columns, rows[0]);
        if (rows.Length > 1)
            document["others"] = Json.Array(rows.Skip(1), row => ToJson(model, columns, row));
        return document;
    }

    public static void Print(Terminal terminal, Model model, IReadOnlyList<Verdict> verdicts) =>
        Array.ForEach(RowsOf(verdicts), row => Print(terminal, model, row));

    private static MapRow[] RowsOf(IReadOnlyList<Verdict> verdicts) =>
        [.. verdicts.Select((one, k) => new MapRow(0, k, verdicts.Count, one))];

    // An output that has the name of a piece of evidence keeps it.
    private static JsonObject ToJson(Model model, IReadOnlyList<MapColumn> columns, MapRow row)
    {
        var (verdict, batch) = (row.Verdict, new RowBatch(model).Set(row));
        var document = Json.Object(columns.Select(column => (column.Name, column.ValuesOf(batch)[0])));
        var dying = model.States.Zip(verdict.InvasionRates).Where(one => !double.IsNaN(one.Second));
        document.TryAdd("reason_code", verdict.ReasonCode);
        document.TryAdd("eigenvalues", Json.Complex(verdict.Eigenvalues));
        document.TryAdd("multipliers", Json.Complex(verdict.Multipliers));
        document.TryAdd("jacobian", Json.Matrix(verdict.Jacobian));
        document.TryAdd("invasion_rates", Json.Object(dying.Select(one => (one.First, (object?)one.Second))));
        return document;
    }

    private static void Print(Terminal terminal, Model model, MapRow row)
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
            (string Title, IReadOnlyList<double> Values)[] columns =
                verdict.StandardDeviation.Any(spread => spread != 0) ? [("mean", verdict.Mean), ("sd", verdict.StandardDeviation)]
                : moves ? [("mean", verdict.Mean), ("min", verdict.Min), ("max", verdict.Max)]
                : [("value", verdict.Mean)];
            int digits = columns.Length switch { 1 => 8, 2 => 4, _ => 6 };
            string[] Line(string state, int i) => [state, .. columns.Select(column => Numbers.Rounded(column.Values[i], digits))];
            terminal.Out.WriteLine();
            var lines = model.States.Select(Line).Where((_, i) => !double.IsNaN(verdict.Mean[i]));
            terminal.Table(lines.Prepend(["state", .. columns.Select(column => column.Title)]), "  ");
        }
        var outputs = MapLayout.Of(model).Where(column => model.File.Outputs.Has(column.Name));
        string Value(MapColumn column, int k) => ValueOf(model, column, row) is not double value ? "none"
            : !model.IsRisk(k) ? Numbers.Rounded(value)
            : Risk(IntervalEstimate.OfShare(value, model.Solver.Replicates));
        terminal.Table(outputs.Select((column, k) => new[] { column.Name, Value(column, k) }), "  ");
        terminal.Out.WriteLine($"\n  It took {Numbers.Count(verdict.Steps)} steps, to t = {Numbers.Rounded(verdict.Time, 4)}.");
    }

    private static string Risk(IntervalEstimate share) =>
        $"ever held on {100 * share.Value:0.#}% of the paths (95% interval {100 * share.Low:0.#} to {100 * share.High:0.#})";

    private static object? ValueOf(Model model, MapColumn column, MapRow row) => column.ValuesOf(new RowBatch(model).Set(row))[0];
}
