using EcoEpiGpu.Analysis.Sensitivities;

namespace EcoEpiGpu.Cli.Output;

/// <summary>What <c>sensitivity</c> prints, as a table or as JSON, with the files that it wrote.</summary>
internal static class SensitivityReport
{
    /// <summary>Leaving out more than this share of the cells can move an index by more than its interval.</summary>
    private const double MostLeftOut = 0.01;

    public static void Show(OutputFiles files, Sensitivity sensitivity, string map, bool asJson)
    {
        var (terminal, grid) = (files.Terminal, sensitivity.Model.Grid);
        if ((double)(sensitivity.Undecided + sensitivity.Null) / grid.Cells is > MostLeftOut and var share)
            terminal.Warn($"{100 * share:0.#}% of the cells have no {sensitivity.Of}, so the indices may be biased. Narrow the ranges.");
        if (asJson)
        {
            var document = Json.Object([("of", sensitivity.Of), ("count", grid.Design!.Count), ("cells", grid.Cells)]);
            foreach (var (key, index) in SensitivityTable.Indices)
                document[key] = Json.Object(sensitivity.Parameters.Select(one => (one.Name, (object?)index(one).Value)));
            document["intervals"] = Json.Object(SensitivityTable.Indices.Select(index => (index.Key, (object?)Json.Object(
                sensitivity.Parameters.Select(one => (one.Name, (object?)Json.Interval(index.Of(one))))))));
            (document["undecided"], document["null"]) = (sensitivity.Undecided, sensitivity.Null);
            (document["treatment"], document["table"], document["map"]) = (sensitivity.Treatment, files.Table, map);
            files.Finish(document);
            return;
        }

        static string Words(IntervalEstimate index) =>
            double.IsNaN(index.Value) ? "  none" : $"{index.Value,6:0.000} ({index.Low:0.000} to {index.High:0.000})";
        terminal.Out.WriteLine($"Sensitivity of {sensitivity.Of}, from {grid.Design!.Words}, with 95% intervals:");
        terminal.Table(
            sensitivity.Parameters.OrderByDescending(one => one.Total.Value)
                .Select(string[] (one) => [one.Name, Words(one.FirstOrder), Words(one.Total), Words(one.RankCorrelation)])
                .Prepend(["parameter", " first-order index", " total index", " partial rank correlation"]),
            "  ");
        terminal.Out.WriteLine(sensitivity.Treatment);
        files.Finish();
    }
}
