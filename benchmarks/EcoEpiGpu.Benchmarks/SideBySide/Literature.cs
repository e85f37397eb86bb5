using System.Globalization;
using EcoEpiGpu.Sweeps.Scheduling;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Benchmarks.SideBySide;

/// <summary>Sweeps the models in <c>benchmarks/literature</c>, and holds each cell against the label of a long brute-force run.</summary>
internal static class Literature
{
    /// <summary>False if any label is wrong.</summary>
    public static bool Run()
    {
        var counts = new SortedDictionary<string, long>();
        void Count(string outcome, long cells) => counts[outcome] = counts.GetValueOrDefault(outcome) + cells;
        foreach (string file in Directory.GetFiles(Checkout.PathOf("benchmarks/literature"), "*.toml").Order())
        {
            var model = Model.Load(file);
            string[][] known = [.. File.ReadLines(Path.ChangeExtension(file, "csv")).Skip(1).Select(line => line.Split(','))];
            using var engine = new Engine(model, new() { Device = "cpu" });
            foreach (var row in engine.Compute(model.Grid.Cells, cell => cell, CancellationToken.None).SelectMany(rows => rows))
            {
                string outcome = Compare(row.Verdict, known[row.Cell]);
                Count(outcome, 1);
                if (outcome is not ("same" or "not judged"))
                    Console.WriteLine($"{Path.GetFileName(file)}, cell {row.Cell}: {outcome}");
            }
            Count("finished on the host", engine.FinishedOnHost);
        }
        foreach (var (outcome, cells) in counts)
            Console.WriteLine($"| {outcome} | {cells} |");
        return !counts.ContainsKey("wrong");
    }

    // The columns are cell, regime, survivors, period and exponent.
    private static string Compare(Verdict verdict, string[] known)
    {
        bool Differs(double? found, string expected, double share) =>
            expected.Length > 0 && !(Math.Abs((found / double.Parse(expected, CultureInfo.InvariantCulture) ?? double.NaN) - 1) <= share);
        return known[1] == "?" ? "not judged"
            : verdict.Regime == Regime.Undecided ? "undecided"
            : (verdict.Regime.Name(), verdict.Survivors) != (known[1], known[2]) ? "wrong"
            : verdict.Regime == Regime.LimitCycle && Differs(verdict.Period, known[3], 1e-3) ? "another period"
            : verdict.Regime == Regime.LimitCycle && verdict.Rate is null ? "no rate"
            : verdict.Regime == Regime.Chaos && Differs(verdict.Rate, known[4], 0.1) ? "exponent off by over 10%"
            : "same";
    }
}
