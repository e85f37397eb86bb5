using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using EcoEpiGpu.Input;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Cli.Output;

/// <summary>A finished map's share of each regime.</summary>
internal static class SummaryReport
{
    /// <summary>A community can have hundreds of outcomes. The JSON has them all.</summary>
    private const int MostOutcomes = 30;

    /// <summary>In characters. A longer list of survivors goes on in the next line.</summary>
    private const int LongestList = 48;

    public static void Show(OutputFiles files, Model model, SweepSummary summary, bool json)
    {
        var terminal = files.Terminal;
        files.Print(summary.Path);
        if (!summary.WasFinished)
            files.AddMap(summary.Path);
        WarnOfDoubts(terminal, summary);
        if (json)
        {
            files.Finish(ToJson(summary));
            return;
        }
        Print(terminal, summary, model.Starts.Points.Count);
        if (summary.WasFinished)
            terminal.Out.WriteLine($"{summary.Path} was finished already. --force computes it again.");
        else if (files.Receipt is { } receipt)
            terminal.Out.WriteLine($"{receipt} in {ProgressBar.Duration(summary.Elapsed)}.");
    }

    /// <summary>Lists a map that goes beside a command's table, if one was made.</summary>
    public static void Add(OutputFiles files, SweepSummary? summary)
    {
        if (summary is null)
            return;
        files.AddMap(summary.Path);
        WarnOfDoubts(files.Terminal, summary);
    }

    /// <summary>The lines of a table for one outcome, named as in the legends, with its figures on the first.</summary>
    public static IEnumerable<string[]> Lines(RegimeShare outcome, params string[] figures)
    {
        List<string> lines = [""];
        foreach (string part in Regex.Split(SurvivorNames.Of(outcome.Survivors, outcome.Extinct), @"(?<=\+|, )"))
        {
            if (lines[^1].Length > 0 && lines[^1].Length + part.Length > LongestList)
                lines.Add("");
            lines[^1] += part;
        }
        return lines.Select(string[] (line, k) => k == 0 ? [outcome.Regime.Name(), line, .. figures] : ["", line]);
    }

    private static void Print(Terminal terminal, SweepSummary summary, int starts)
    {
        static string Percent(double share) => $"{100 * share,6:0.00}%";
        static string[] Interval(RegimeShare share) => share.Estimate is { } sampled ? [Prose.Percents(sampled)] : [];
        if (summary.Regimes is [var first, ..])
        {
            terminal.Table(summary.Regimes.Take(MostOutcomes)
                .SelectMany(share => Lines(share, [$"{Numbers.Count(share.Cells),11}", Percent(share.Share), .. Interval(share)]))
                .Prepend(["regime", "survivors", $"{"cells",11}", $"{"share",7}", .. Interval(first).Select(_ => "95% interval")]));
        }
        if (summary.Regimes.Skip(MostOutcomes).ToArray() is [_, ..] rare)
            terminal.Out.WriteLine($"{rare.Length} rarer outcomes have {Percent(rare.Sum(one => one.Share)).Trim()}. --json lists them.");
        if (summary.Regimes.Count > 0 && starts > 1)
        {
            terminal.Out.WriteLine(
                $"A share is of all {Numbers.Count(summary.Cells * starts)} trajectories: {Numbers.Count(starts)} starts in each of "
                + $"{Numbers.Count(summary.Cells)} cells. A cell counts under every outcome that one of its starts reaches.");
        }
        if (summary.Multistable > 0)
            terminal.Out.WriteLine($"{Numbers.Count(summary.Multistable)} cells have more than one attractor.");
        if (summary.FinishedOnHost > 0)
            terminal.Out.WriteLine(
                $"Trajectories too hard for the kernels, and finished on the host: {Numbers.Count(summary.FinishedOnHost)}.");
        if (summary.Refinement is { } refinement)
        {
            double percent = 100.0 * refinement.Computed / summary.Cells;
            terminal.Out.WriteLine($"Computed {Numbers.Count(refinement.Computed)} cells ({percent:0.0}%), and inferred the rest.");
            if (ErrorRate(refinement) is { } rate)
            {
                terminal.Out.WriteLine(
                    $"Of {Numbers.Count(refinement.Sampled)} inferred cells picked at random and then computed, "
                    + $"{Numbers.Count(refinement.Wrong)} had the wrong label ({100 * rate:0.###}%).");
            }
        }
    }

    public static void WarnOfDoubts(Terminal terminal, SweepSummary summary, string whose = "")
    {
        foreach (var (reason, rows) in summary.Reasons)
            terminal.Warn($"{whose}{Numbers.Count(rows)} undecided: {reason}.");
        foreach (var (presumption, rows) in summary.Presumptions)
            terminal.Warn($"{whose}in {Numbers.Count(rows)} of the rows, {presumption}.");
        foreach (var (reason, rows) in summary.R0Reasons)
            terminal.Warn($"{whose}{Numbers.Count(rows)} without R0: {reason}.");
    }

    public static JsonObject ToJson(SweepSummary summary) => new()
    {
        ["map"] = summary.Path,
        ["cells"] = summary.Cells,
        ["resumed"] = summary.Resumed,
        ["multistable"] = summary.Multistable,
        ["finished_on_host"] = summary.FinishedOnHost,
        ["device"] = summary.Device,
        ["seconds"] = summary.Elapsed.TotalSeconds,
        ["processor_seconds"] = Environment.CpuUsage.TotalTime.TotalSeconds,
        ["gpus"] = Json.Array(summary.GpuUse, gpu => Json.Object(
        [
            ("name", gpu.Id), ("compile_seconds", gpu.Use.Compiling.Seconds), ("kernels_compiled", gpu.Use.Written),
            ("kernel_seconds", gpu.Use.Kernels.Seconds), ("launches", gpu.Use.Launches), ("trajectories", gpu.Use.Trajectories),
            ("handed_over", gpu.Use.HandedOver),
        ])),
        ["regimes"] = Json.Array(summary.Regimes, share => Json.Object(
        [
            ("regime", share.Regime.Name()), ("survivors", share.Survivors), ("extinct", share.Extinct),
            ("cells", share.Cells), ("share", share.Share), ("interval", Json.Interval(share.Estimate)),
        ])),
        ["undecided"] = Json.Array(summary.Reasons, pair =>
            Json.Object([("reason", pair.Key), ("reason_code", ReasonCodes.Of(pair.Key)), ("rows", pair.Value)])),
        ["presumptions"] = Json.Array(summary.Presumptions, pair => Json.Object([("presumption", pair.Key), ("rows", pair.Value)])),
        ["refinement"] = summary.Refinement is { } refinement ? ToJson(refinement) : null,
    };

    private static JsonObject ToJson(RefinementReport report) => Json.Object(
        [("computed", report.Computed), ("sampled", report.Sampled), ("wrong", report.Wrong), ("error_rate", ErrorRate(report))]);

    private static double? ErrorRate(RefinementReport report) => report.Sampled > 0 ? (double)report.Wrong / report.Sampled : null;
}
