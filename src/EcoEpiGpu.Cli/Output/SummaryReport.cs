using System.Text.Json.Nodes;
using EcoEpiGpu.Input;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Cli.Output;

/// <summary>A finished map's share of each regime.</summary>
internal static class SummaryReport
{
    public static void Print(Terminal terminal, SweepSummary summary)
    {
        if (summary.Regimes.Count > 0)
        {
            terminal.Table(summary.Regimes
                .Select(share => new[] { share.Regime.Name(), share.Survivors, share.Extinct, $"{Numbers.Count(share.Cells),11}", $"{100 * share.Share,6:0.00}%" })
                .Prepend(["regime", "survivors", "extinct", $"{"cells",11}", $"{"share",7}"]));
        }
        if (summary.Multistable > 0)
            terminal.Out.WriteLine($"{Numbers.Count(summary.Multistable)} cells have more than one attractor.");
    }

    public static void WarnOfUndecided(Terminal terminal, SweepSummary summary)
    {
        foreach (var (reason, rows) in summary.Reasons)
            terminal.Warn($"{Numbers.Count(rows)} undecided: {reason}.");
    }

    public static JsonObject ToJson(SweepSummary summary) => new()
    {
        ["cells"] = summary.Cells,
        ["multistable"] = summary.Multistable,
        ["device"] = summary.Device,
        ["seconds"] = summary.Elapsed.TotalSeconds,
        ["regimes"] = Json.Array(summary.Regimes, share => Json.Object(
            [("regime", share.Regime.Name()), ("survivors", share.Survivors), ("extinct", share.Extinct), ("cells", share.Cells), ("share", share.Share)])),
    };
}
