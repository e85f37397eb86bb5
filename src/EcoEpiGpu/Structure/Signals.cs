using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Graph.Symbolic;
using EcoEpiGpu.Models;

namespace EcoEpiGpu.Structure;

/// <summary>The functions of time alone through which time acts on some rates. The rates repeat exactly when all of these do.</summary>
internal static class Signals
{
    /// <summary>The exponential of this leaves a little room below the largest number.</summary>
    private const double LargestExponent = 690;

    public static Expr[] In(Expr[] rates, Expr[] states)
    {
        var moving = Traversal.Dependents(rates, states);
        var algebra = new Expansion(node => !moving.Contains(node));
        bool Moves(int atom) => algebra[atom].DependsOn(states);
        var signals = new List<Expr>();
        var seen = new HashSet<(Expr, Expr)>();

        // Each signal is multiplied by what multiplies its term, so that it vanishes in a cell where that does.
        void Collect(Expr expression, Expr gate)
        {
            if (!expression.DependsOn(Equations.Time) || !seen.Add((expression, gate)))
                return;
            moving.UnionWith(Traversal.Dependents([expression], states));
            if (expression.IsCondition)
            {
                foreach (var part in expression.DependsOn(states) ? expression.Operands : [Functions.Select(expression, 1, 0)])
                    Collect(part, gate);
                return;
            }
            foreach (var (product, coefficient) in algebra.Of(expression).GroupBy(Moves))
            {
                var factor = gate * algebra.ToExpr(coefficient);
                signals.Add(factor);
                foreach (var atom in product.Atoms.Select(atom => algebra[atom]))
                    Array.ForEach(Arguments(atom, states), argument => Collect(argument, factor));
            }
        }

        Array.ForEach(rates, rate => Collect(rate, 1));
        return [.. signals.Distinct().Where(signal => signal.DependsOn(Equations.Time))];
    }

    /// <summary>Keeps a logistic function of time at its limit far from its date, where its exponential would overflow.</summary>
    public static Expr[] WithoutOverflow(Expr[] rates, Expr[] states)
    {
        bool IsOfTime(Expr e) => e.DependsOn(Equations.Time) && !e.DependsOn(states);
        return !Array.Exists(rates, rate => rate.DependsOn(Equations.Time)) ? rates : Traversal.Rewrite(rates, (node, x) =>
            node.Op == Op.Divide && node.B.Op == Op.Add && IsOfTime(node.B)
            && Traversal.InOrder(x).FindAll(part => part.Op == Op.Exp && IsOfTime(part)) is [var only] && x[1].DependsOn(only)
                ? (x[0] / x[1]).Substitute(only, Functions.Exp(Functions.Min(only.A, LargestExponent)))
                : null);
    }

    // In sin(t + x), time acts through sin(t) and cos(t).
    private static Expr[] Arguments(Expr function, Expr[] states)
    {
        if (function.Op is not (Op.Sin or Op.Cos))
            return function.Operands;
        var phase = Traversal.Substitute([function.A], states, [.. states.Select(_ => Expr.Zero)])[0];
        return [Functions.Sin(phase), Functions.Cos(phase), function.A - phase];
    }
}
