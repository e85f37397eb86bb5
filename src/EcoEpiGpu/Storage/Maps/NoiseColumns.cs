using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Storage.Maps;

/// <summary>The columns that only a model which names a noise has.</summary>
internal static class NoiseColumns
{
    /// <param name="model">Of the map.</param>
    /// <param name="free">Gives a name like that one which is not taken.</param>
    /// <param name="output">Gives the column of each output.</param>
    public static IEnumerable<MapColumn> Of(Model model, Func<string, string> free, Func<int, MapColumn<double>> output)
    {
        if (model.File.Wiener.Count == 0)
            yield break;
        foreach (var (i, state) in model.States.Index())
        {
            // With no noise, a state that rests, or is final, has no spread.
            yield return OfEvidence(
                free(Columns.Deviation(state)),
                row => row.Evidence?.Deviations is [_, ..] all ? all[i] : row.Min.IsEmpty || row.Min[i] == row.Max[i] ? Zero(row.Mean[i])
                    : double.NaN,
                (evidence, value) => evidence with
                {
                    Deviations = [.. model.States.Select((_, j) => j == i ? value : evidence.Deviations.ElementAtOrDefault(j))]
                });
        }
        if (model.Solver.Until is null)
        {
            yield return OfEvidence(
                free("mean_error"), row => row.Evidence?.MeanError ?? double.NaN, (evidence, value) => evidence with { MeanError = value });
            yield return OfEvidence(
                free("rate_error"), row => row.Evidence?.RateError ?? double.NaN, (evidence, value) => evidence with { RateError = value });
        }
        foreach (var (k, name) in model.File.Outputs.Names.Index().Where(pair => model.IsRisk(pair.Index)))
        {
            yield return EndOf(output(k), free($"{name}_low"), model, interval => interval.Low);
            yield return EndOf(output(k), free($"{name}_high"), model, interval => interval.High);
        }
    }

    private static double Zero(double mean) => double.IsNaN(mean) ? mean : 0;

    private static MapColumn<double> OfEvidence(string name, Func<VerdictRow, double> get, Func<Evidence, double, Evidence> with)
    {
        void Get(RowBatch rows, Span<double> values)
        {
            for (int r = 0; r < values.Length; r++)
                values[r] = get(rows.Verdicts[r]);
        }

        void Put(RowBatch rows, ReadOnlySpan<double> values)
        {
            for (int r = 0; r < values.Length; r++)
                rows.Verdicts.Evidence[r] = with(rows.Verdicts.Evidence[r] ?? new(), values[r]);
        }

        return new(name, isOptional: true, Get) { Put = Put };
    }

    private static MapColumn<double> EndOf(MapColumn<double> share, string name, Model model, Func<IntervalEstimate, double> end) =>
        new(name, isOptional: true, (rows, values) =>
        {
            share.Get(rows, values);
            foreach (ref double value in values)
                value = double.IsNaN(value) ? value : end(IntervalEstimate.OfShare(value, model.Solver.Replicates));
        });
}
