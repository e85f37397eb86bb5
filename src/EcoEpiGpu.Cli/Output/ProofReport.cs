using System.Text.Json.Nodes;
using EcoEpiGpu.Input;

namespace EcoEpiGpu.Cli.Output;

/// <summary>An attempt at a proof, in words or as JSON.</summary>
internal static class ProofReport
{
    public static JsonObject ToJson(Model model, Proof proof) => new()
    {
        ["model"] = model.Name,
        ["proved"] = proof.IsProved,
        ["equilibrium"] = proof.Equilibrium is { } point ? Json.Object(point.State.Select(x => (x.Key, (object?)x.Value))) : null,
        ["name"] = proof.Equilibrium?.Name,
        ["survivors"] = proof.Equilibrium?.Survivors,
        ["reason"] = proof.Reason,
        ["lyapunov"] = proof.Lyapunov,
        ["definitions"] = proof.Text is null ? null : Json.Object(proof.Text.Definitions.Select(one => (one.Name, (object?)one.Formula))),
        ["domain"] = proof.Text is null ? null : Json.Array(proof.Text.Domain),
        ["refuted_by"] = proof.Refutation?.By,
        ["start"] = proof.Refutation is null ? null : Json.Object(proof.Refutation.Start.Select(x => (x.State, (object?)x.Value))),
    };

    public static void Print(Terminal terminal, Proof proof)
    {
        string at = proof.Equilibrium is null ? ""
            : $" ({string.Join(", ", proof.Equilibrium.State.Select(x => $"{x.Key} = {Numbers.Rounded(x.Value, 8)}"))})";
        if (proof.Text is not { } text)
        {
            terminal.Out.WriteLine($"Not proved for {proof.Subject}{at}: {proof.Reason}");
            return;
        }
        terminal.Out.WriteLine($"Proved: {proof.Subject}{at} is globally asymptotically stable.");
        terminal.Out.WriteLine(
            $"Wherever {Prose.List([.. text.Domain], "and")}, this function falls along every trajectory, except at the equilibrium:\n");
        foreach (var (name, formula) in text.Definitions)
            terminal.Out.WriteLine($"  {name} = {formula}");
        terminal.Out.WriteLine(
            "\nThe weights are exact, and the equilibrium in each u is rounded. The fall was verified for the exact one,\n"
            + "over the whole domain, with outward rounding.");
    }
}
