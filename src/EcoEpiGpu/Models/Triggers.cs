using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Models.Files;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Models;

/// <summary>What the conditions of a model's pulses must be like, and what they do at the start.</summary>
internal static class Triggers
{
    /// <summary>A crossing can be located only where two sides of a comparison pass smoothly through each other.</summary>
    /// <param name="condition">Of a pulse.</param>
    /// <param name="flowing">The states that change between pulses.</param>
    /// <param name="at">Where it is written.</param>
    public static void RequireCrossing(Expr condition, Expr[] flowing, Location at)
    {
        foreach (var comparison in Trigger.ComparisonsIn(condition))
        {
            if (comparison.Op == Op.Equal && comparison.DependsOn([.. flowing, Equations.Time]))
                throw new InputException("what changes smoothly is equal for no time at all. Compare it with > or <, as in x > 0.8.", at);
            if (Traversal.Dependents(comparison.Operands, flowing).Any(node => node.IsCondition || node.Op == Op.Floor))
                throw new InputException("a side of this comparison jumps with the states. Write the cases with 'and' and 'or'.", at);
        }
    }

    /// <summary>The starts, after the pulses that come at the start and any that those set off.</summary>
    public static Expr[] Started(Expr[] initial, Expr[] states, IEnumerable<(PulseTable Table, Pulse Pulse)> pulses)
    {
        var triggered = pulses.Where(one => !one.Pulse.IsTimed).ToArray();
        Expr[] At(Expr[] formulas, Expr[] values) => Traversal.Substitute(formulas, [.. states, Equations.Time], [.. values, 0]);
        Expr[] Holding(Expr[] values) => At([.. triggered.Select(one => one.Pulse.Trigger[0])], values);
        Expr[] held = [.. Holding(initial).Select((holds, k) => triggered[k].Table.AtStart ? Expr.False : holds)];
        for (int round = 0; round < triggered.Length && triggered.Any(one => one.Table.AtStart); round++)
        {
            var holds = Holding(initial);
            foreach (var (k, (_, pulse)) in triggered.Index())
                initial = [.. At(pulse.After, initial).Zip(initial, (after, before) => Select(holds[k] & !held[k], after, before))];
            held = holds;
        }
        return initial;
    }
}
