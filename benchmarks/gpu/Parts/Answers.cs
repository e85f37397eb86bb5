using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Nodes;
using EcoEpiGpu.Benchmarks;
using EcoEpiGpu.Benchmarks.SideBySide;
using EcoEpiGpu.Models;
using EcoEpiGpu.Sweeps.Devices;
using EcoEpiGpu.Sweeps.Scheduling;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.GpuKit.Parts;

/// <summary>Whether the device is right. It works alone here, with no help from the processor's vectors.</summary>
internal static class Answers
{
    /// <summary>A processor behind OpenCL takes many seconds to compile each model, so it gets only every so many.</summary>
    private const int Thinning = 16;

    public static Finding Check(Bench bench)
    {
        string[] command = ["devices", "--check", "--device", bench.Device.Id, "--seconds", bench.IsGpu ? "0.5" : "0", "--json"];
        using var tool = Process.Start(
            new ProcessStartInfo(Bench.Tool, command) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        var error = tool.StandardError.ReadToEndAsync();
        string output = tool.StandardOutput.ReadToEnd();
        tool.WaitForExit();
        if (output.Length == 0)
            return new(Outcome.Failed, error.Result);
        var checks = JsonNode.Parse(output)!["devices"]![0]!["checks"]!.AsArray();
        var lines = checks.Select(check => $"{check!["precision"]}: {check["agreed"]} of {check["cases"]} agree"
            + $"{((bool)check["bit_for_bit"]! ? " bit for bit" : "")}, {check["finished_on_host"]} finished on the host, "
            + (check["trouble"] ?? $"{(double)check["cells_per_second"]!:#,0} cells/s"));
        return Finding.Of(tool.ExitCode == 0, string.Join("; ", lines), checks);
    }

    /// <summary>Every parameter is an axis, so that one set of kernels serves all of a model's cases.</summary>
    public static Finding Papers(Bench bench)
    {
        var all = JsonSerializer.Deserialize<PaperCase[]>(
            File.ReadAllText(Checkout.PathOf("tests/EcoEpiGpu.Tests/Answers/paper-cases.json")), Finding.Format)!;
        using var open = new OpenDevice(bench.Device);
        string[] wrong = [.. SideBySide(all.GroupBy(known => known.Model), cases =>
        {
            var model = cases.First().Parameters.Keys.Aggregate(
                Model.Load(cases.Key), (swept, name) =>
                    swept.With(Axis.Values(name, cases.Select(one => one.Parameters[name]).Distinct())));
            using var compiled = new CompiledModel(model, [open.Alone], new());
            using var solver = compiled.CreateSolver(open.Alone);
            var verdicts = solver.Solve(
                [.. cases.Select(known => new Origin([.. model.Axes.Select(axis => known.Parameters[axis.Name])], known.Start))], default);
            return cases.Where(
                (known, k) => (known.Regime, string.Join('+', known.Survivors)) != (verdicts[k].Regime.Name(), verdicts[k].Survivors))
                .Select(known => known.Id).ToArray();
        }).SelectMany(ids => ids)];
        return Finding.Of(
            wrong.Length == 0, $"{all.Length - wrong.Length} of {all.Length} labels are right", new { Cases = all.Length, Wrong = wrong });
    }

    /// <summary>The labels are reported. The device fails if a row is not the processor's, since any other miss is the engine's.</summary>
    public static Finding LiteratureMaps(Bench bench)
    {
        string[] files = [.. Literature.Files.Where((_, k) => bench.IsGpu || k % Thinning == 0)];
        using var open = new OpenDevice(bench.Device);
        var maps = SideBySide(files, file =>
        {
            var (rows, onHost) = Literature.Sweep(file, open.Alone, default);
            var model = Model.Load(file);
            var differences = Literature.Sweep(file, Bench.Cpu with { Workers = 1 }, default).Rows
                .Zip(rows, (expected, found) => Agreement.ExactDifference(model, expected.Verdict, found.Verdict) is { } difference
                    ? $"{model.Name}, cell {found.Cell}: {difference}"
                    : null);
            return (Outcomes: Literature.Outcomes(file, rows).ToArray(), OnHost: onHost,
                Differences: differences.OfType<string>().ToArray());
        });
        var labels = maps.SelectMany(map => map.Outcomes).CountBy(outcome => outcome).OrderByDescending(count => count.Value)
            .ToDictionary();
        string[] unlike = [.. maps.SelectMany(map => map.Differences)];
        long cells = labels.Values.Sum(), finishedOnHost = maps.Sum(map => map.OnHost);
        return Finding.Of(
            unlike.Length == 0,
            $"{files.Length} maps: {cells - unlike.Length} of {cells} rows are the processor's, bit for bit; "
            + $"{finishedOnHost} {Literature.OnHost}. Against the labels: "
            + string.Join(", ", labels.Select(count => $"{count.Value} {count.Key}")),
            new { Maps = files.Length, Labels = labels, FinishedOnHost = finishedOnHost, Differences = unlike });
    }

    private static TResult[] SideBySide<T, TResult>(IEnumerable<T> items, Func<T, TResult> run) =>
        [.. Partitioner.Create(items, EnumerablePartitionerOptions.NoBuffering).AsParallel().AsOrdered().Select(run)];

    private sealed record PaperCase(
        string Id, string Model, Dictionary<string, double> Parameters, double[] Start, string Regime, string[] Survivors);
}
