using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Analysis.Equilibria;

/// <summary>A threshold of the states at which the rates may jump, with every comparison that tests it.</summary>
/// <param name="Height">Zero on the threshold.</param>
/// <param name="Tests">The comparisons.</param>
/// <param name="Above">Whether each holds where the height is positive.</param>
internal sealed record Switch(Expr Height, Expr[] Tests, bool[] Above)
{
    /// <summary>Two heights belong to one threshold if their ratio is the same to this share, at a few arbitrary points.</summary>
    private const double SameRatio = 1e-9;
    private const int Probes = 4;

    /// <summary>Those of some rates. A species' own zero is none: it is a face.</summary>
    public static Switch[] In(Balance balance)
    {
        Expr[] states = balance.Model.Equations.States;
        Expr[] tests = [.. Traversal.InOrder(balance.Rates)
            .Where(node => node.Op is Op.Less or Op.LessOrEqual && node.DependsOn(states) && !balance.TestsPresence(node))];
        var heights = new Tape(balance.Inputs, [.. tests.Select(test => test.B - test.A)]);
        double[][] probes = [.. Enumerable.Range(1, Probes).Select(k => heights.Evaluate(
            [.. balance.Inputs.Select((_, i) => (i < states.Length ? balance.Scales[i] : 1) * Math.Exp(Math.Sin(k * (i + 1.7))))]))];
        double Ratio(int a, int b) => probes[0][a] / probes[0][b];
        bool AreOne(int a, int b) => a == b || probes.All(probe => Math.Abs((probe[a] / probe[b] / Ratio(a, b)) - 1) < SameRatio);
        return
        [
            .. from a in Enumerable.Range(0, tests.Length)
               group a by Enumerable.Range(0, a + 1).First(b => AreOne(a, b)) into alike
               let first = alike.Key
               select new Switch(
                   tests[first].B - tests[first].A, [.. alike.Select(a => tests[a])],
                   [.. alike.Select(a => a == first || Ratio(a, first) > 0)]),
        ];
    }

    /// <summary>The rates on the threshold, when each <c>if</c> takes its value from above for a share of the time.</summary>
    public Expr[] Blend(Expr[] rates, Expr share)
    {
        Expr Side(Expr choice, bool above) =>
            Traversal.Substitute([choice], Tests, [.. Above.Select(holds => holds == above ? Expr.True : Expr.False)])[0];
        return Traversal.Rewrite(rates, (node, _) => node.Op == Op.Select && Traversal.InOrder([node.A]).Intersect(Tests).Any()
            ? Side(node, above: false) + (share * (Side(node, above: true) - Side(node, above: false)))
            : null);
    }
}
