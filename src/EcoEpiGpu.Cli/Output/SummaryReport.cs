using System.Text.Json.Nodes;
using EcoEpiGpu.Input;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Cli.Output;

/// <summary>A finished map's share of each regime.</summary>
internal static class SummaryReport
{
    public static void Show(Terminal terminal, SweepSummary summary, string? figure, bool json)
    {
        WarnOfDoubts(terminal, summary);
        if (json)
        {
            var document = ToJson(summary);
            document["figure"] = figure;
            terminal.Json(document);
            return;
        }
        Print(terminal, summary);
        terminal.Out.WriteLine(summary.WasFinished
            ? $"{summary.Path} was finished already. --force computes it again."
            : $"Wrote {summary.Path}{(figure is null ? "" : $" and {figure}")} in {ProgressBar.Duration(summary.Elapsed)}.");
    }

    private static void Print(Terminal terminal, SweepSummary summary)
    {
        if (summary.Regimes.Count > 0)
        {
            terminal.Table(summary.Regimes
                .Select(share => new[]
                {
                    share.Regime.Name(), share.Survivors, share.Extinct, $"{Numbers.Count(share.Cells),11}", $"{100 * share.Share,6:0.00}%",
                })
                .Prepend(["regime", "survivors", "extinct", $"{"cells",11}", $"{"share",7}"]));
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

    public static void WarnOfDoubts(Terminal terminal, SweepSummary summary)
    {
        foreach (var (reason, rows) in summary.Reasons)
            terminal.Warn($"{Numbers.Count(rows)} undecided: {reason}.");
        foreach (var (presumption, rows) in summary.Presumptions)
            terminal.Warn($"in {Numbers.Count(rows)} of the rows, {presumption}.");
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
        ["regimes"] = Json.Array(summary.Regimes, share => Json.Object(
        [
            ("regime", share.Regime.Name()), ("survivors", share.Survivors), ("extinct", share.Extinct),
            ("cells", share.Cells), ("share", share.Share),
        ])),
        ["presumptions"] = Json.Array(summary.Presumptions, pair => Json.Object([("presumption", pair.Key), ("rows", pair.Value)])),
        ["refinement"] = summary.Refinement is { } refinement ? ToJson(refinement) : null,
    };

    private static JsonObject ToJson(RefinementReport report) => Json.Object(
        [("computed", report.Computed), ("sampled", report.Sampled), ("wrong", report.Wrong), ("error_rate", ErrorRate(report))]);

    private static double? ErrorRate(RefinementReport report) => report.Sampled > 0 ? (double)report.Wrong / report.Sampled : null;
}
