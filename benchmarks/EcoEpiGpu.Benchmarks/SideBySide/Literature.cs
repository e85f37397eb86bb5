using System.Globalization;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Sweeps.Devices;
using EcoEpiGpu.Sweeps.Scheduling;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Benchmarks.SideBySide;

/// <summary>Sweeps the models in <c>benchmarks/literature</c>, and holds each cell against the label of a long brute-force run.</summary>
internal static class Literature
{
    public const string Wrong = "wrong", OnHost = "finished on the host";

    public static string[] Files => [.. Directory.GetFiles(Checkout.PathOf("benchmarks/literature"), "*.toml").Order()];

    /// <summary>False if any label is wrong.</summary>
    public static bool Run()
    {
        var cpu = DeviceCatalogue.Select("cpu", Environment.ProcessorCount)[0];
        var counts = new SortedDictionary<string, long>();
        foreach (string file in Files)
        {
            var (rows, onHost) = Sweep(file, cpu, CancellationToken.None);
            foreach (var (cell, outcome) in Outcomes(file, rows).Index())
            {
                counts[outcome] = counts.GetValueOrDefault(outcome) + 1;
                if (outcome is not ("same" or "not judged"))
                    Console.WriteLine($"{Path.GetFileName(file)}, cell {cell}: {outcome}");
            }
            counts[OnHost] = counts.GetValueOrDefault(OnHost) + onHost;
        }
        foreach (var (outcome, cells) in counts)
            Console.WriteLine($"| {outcome} | {cells} |");
        return !counts.ContainsKey(Wrong);
    }

    public static (MapRow[] Rows, long OnHost) Sweep(string file, Device device, CancellationToken cancellation)
    {
        var model = Model.Load(file);
        using var compiled = new CompiledModel(model, [device], new());
        return ([.. compiled.Compute(model.Grid.Cells, cell => cell, cancellation).SelectMany(rows => rows)], compiled.FinishedOnHost);
    }

    public static IEnumerable<string> Outcomes(string file, MapRow[] rows)
    {
        string[][] known = [.. File.ReadLines(Path.ChangeExtension(file, "csv")).Skip(1).Select(line => line.Split(','))];
        return rows.Select(row => Compare(row.Verdict, known[row.Cell]));
    }

    // The columns are cell, regime, survivors, period and exponent.
    private static string Compare(Verdict verdict, string[] known)
    {
        bool Differs(double? found, string expected, double share) =>
            expected.Length > 0 && !(Math.Abs((found / double.Parse(expected, CultureInfo.InvariantCulture) ?? double.NaN) - 1) <= share);
        return known[1] == "?" ? "not judged"
            : verdict.Regime == Regime.Undecided ? "undecided"
            : (verdict.Regime.Name(), verdict.Survivors) != (known[1], known[2]) ? Wrong
            : verdict.Regime == Regime.LimitCycle && Differs(verdict.Period, known[3], 1e-3) ? "another period"
            : verdict.Regime == Regime.LimitCycle && verdict.Rate is null ? "no rate"
            : verdict.Regime == Regime.Chaos && Differs(verdict.Rate, known[4], 0.1) ? "exponent off by over 10%"
            : "same";
    }
}
