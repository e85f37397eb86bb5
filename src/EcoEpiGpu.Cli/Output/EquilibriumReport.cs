using System.Text.Json.Nodes;
using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Input;

namespace EcoEpiGpu.Cli.Output;

/// <summary>The equilibria at one point, in words or as JSON.</summary>
internal static class EquilibriumReport
{
    public static JsonObject ToJson(EquilibriumAnalysis analysis) => new()
    {
        ["model"] = analysis.Balance.Model.Name,
        ["conserved"] = Json.Array(analysis.Balance.LawsAt([]), law => Total(analysis.Balance.Model, law)),
        ["equilibria"] = Json.Array(analysis.Points, point => ToJson(analysis.Balance.Model, point.Found, point.Jacobian)),
    };

    public static void Print(Terminal terminal, EquilibriumAnalysis analysis)
    {
        var (balance, found) = (analysis.Balance, analysis.Points.Select(point => point.Found).ToArray());
        Array.ForEach(found, equilibrium => Print(terminal, balance.Model, equilibrium));
        foreach (double[] law in balance.LawsAt([]))
            terminal.Out.WriteLine($"{Total(balance.Model, law)} is conserved, so one {balance.Spectrum.Trivial} is left out.");
        if (balance.Spectrum.Caveat is { } caveat)
            terminal.Out.WriteLine(caveat);
        int stable = found.Count(equilibrium => equilibrium.Stability == Stability.Stable);
        terminal.Out.WriteLine($"{found.Length} feasible {(found.Length == 1 ? "equilibrium" : "equilibria")} found, {stable} stable.");
    }

    private static string Total(Model model, double[] law)
    {
        var terms = law.Zip(model.States).Where(term => term.First != 0).Select(term =>
            (term.First < 0 ? "- " : "+ ") + (Numbers.Rounded(Math.Abs(term.First)) is not "1" and var weight ? $"{weight}*" : "")
                + term.Second);
        double total = law.Zip(model.InitialAt([]), (weight, value) => weight * value).Sum();
        return $"{string.Join(' ', terms).TrimStart('+', ' ')} = {Numbers.Rounded(total)}";
    }

    private static JsonObject ToJson(Model model, Equilibrium equilibrium, IReadOnlyList<IReadOnlyList<double>> jacobian) => new()
    {
        ["name"] = equilibrium.Face.Name,
        ["survivors"] = equilibrium.Face.Survivors,
        ["extinct"] = string.Join('+', equilibrium.Face.Absent.Select(i => model.States[i])),
        ["state"] = Json.State(model, equilibrium.State),
        ["stable"] = equilibrium.Stability == Stability.Stable,
        ["stability"] = equilibrium.Stability.ToString().ToLowerInvariant(),
        ["kind"] = equilibrium.Kind,
        ["isolated"] = equilibrium.IsIsolated,
        ["eigenvalues"] = Json.Complex(equilibrium.Eigenvalues),
        ["jacobian"] = Json.Matrix(jacobian),
        ["invasion_rates"] = Json.Object(equilibrium.Face.Absent.Select(i => (model.States[i], (object?)equilibrium.InvasionRate(i)))),
        ["sliding"] = equilibrium.Sliding is not { } sliding ? null : new JsonObject
        {
            ["attracts"] = sliding.Attracts,
            ["switches"] = Json.Array(sliding.Thresholds, threshold => new JsonObject
            {
                ["states"] = Json.Array(threshold.States.Select(i => model.States[i])),
                ["share_above"] = threshold.ShareAbove,
            }),
        },
    };

    private static IEnumerable<string> Switches(Model model, Sliding? sliding) => sliding is null ? [] :
    [
        .. sliding.Thresholds.Select(threshold => $"in {string.Join(" and ", threshold.States.Select(i => model.States[i]))} "
            + $"(above it for {Numbers.Rounded(threshold.ShareAbove, 4)} of the time)"),
        sliding.Attracts switch { true => "attracting", false => "repelling", null => "not known to attract or repel" },
    ];

    private static void Print(Terminal terminal, Model model, Equilibrium equilibrium)
    {
        string Invasion(int i) => $"{model.States[i]} " + equilibrium.InvasionRate(i) switch
        {
            double.NegativeInfinity => "cannot leave 0",
            double.NaN => "undefined",
            var rate => Numbers.Rounded(rate) + (equilibrium.Grows(rate) ? " (invades)" : ""),
        };

        var face = equilibrium.Face;
        terminal.Out.WriteLine($"{face.Label}{face.Gloss}: {equilibrium.Kind}");
        (string Title, IEnumerable<string> Items)[] lines =
        [
            ("state", model.States.Select((name, i) => $"{name} = {Numbers.Rounded(equilibrium.State[i], 8)}")),
            ("switch", Switches(model, equilibrium.Sliding)),
            (face.Spectrum.Plural, Numbers.Pairs(equilibrium.Eigenvalues)),
            ("invasion rates", face.Absent.Select(Invasion)),
        ];
        terminal.Table(
            lines.Where(line => line.Items.Any()).Select(line => new[] { $"{line.Title,-14}", string.Join(", ", line.Items) }), "  ");
        terminal.Out.WriteLine();
    }
}
