using EcoEpiGpu.Kernels.Graph;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Structure;

/// <summary>
/// Where both sides push towards a threshold of the states, a trajectory slides along it (Filippov, 1988). Taken literally, the
/// discontinuity would make it chatter in tiny steps for ever.
/// </summary>
internal static class StateSwitches
{
    /// <summary>
    /// Of a ramp, relative to the quantities compared. It is well above the solver's tolerance and well below what a map shows.
    /// </summary>
    public const double Width = 1e-5;

    /// <summary>
    /// A comparison with 0 has no scale but the start's. Errors near zero are held to about a thousandth of this share of it.
    /// </summary>
    private const double WidthAtZero = 1e-8;

    /// <summary>Whether the expression has a discontinuity or a corner in any of the variables.</summary>
    public static bool Switches(Expr expression, Expr[] variables) => Traversal.Dependents([expression], variables)
        .Any(node => node.IsCondition || node.Op is Op.Min or Op.Max or Op.Abs or Op.Floor);

    /// <summary>Whether the expression has a discontinuity in any of the variables.</summary>
    public static bool IsDiscontinuous(IEnumerable<Expr> expressions, Expr[] variables) =>
        Traversal.Dependents(expressions, variables).Any(node => node.IsCondition);

    /// <summary>
    /// Writes every test of whether any of a species is left, such as <c>S/N &gt; 0</c> or <c>S != 0</c>, as <c>S &gt; 0</c>.
    /// </summary>
    public static OdeModel WithPlainTests(OdeModel model)
    {
        if (!IsDiscontinuous(model.Rates, model.States))
            return model;
        Expr? Tested(Expr side)
        {
            while (side.Op is Op.Multiply or Op.Divide && (IsPositive(side.B) || (side.Op == Op.Multiply && IsPositive(side.A))))
                side = IsPositive(side.B) ? side.A : side.B;
            return model.States.Contains(side) && model.IsSpecies(side) ? side : null;
        }
        bool IsPositive(Expr factor) => !model.Domain.Varies(factor) && model.Domain.Range(factor).Low > 0;

        // S >= 0 is meant to stop a removal, unless S can rise from 0 as it is.
        bool IsDrained(Expr state) => !Populations.StaysNonNegative(model.Domain, state, model.Rates[model.IndexOf(state)]);
        return WithoutNeedlessTests(model with
        {
            Rates = Traversal.Rewrite(model.Rates, (node, _) => node.Op switch
            {
                Op.Less or Op.LessOrEqual or Op.Equal when node.A == Expr.Zero && Tested(node.B) is { } state =>
                    node.Op == Op.Equal ? !(state > 0) : node.Op == Op.Less || IsDrained(state) ? state > 0 : null,
                Op.Less or Op.LessOrEqual or Op.Equal when node.B == Expr.Zero && Tested(node.A) is { } state =>
                    node.Op != Op.Less || IsDrained(state) ? !(state > 0) : null,
                _ => null,
            }),
        });
    }

    /// <summary>Replaces each discontinuity by a very steep ramp. A species' own zero needs none: see <see cref="SlideAtZero"/>.</summary>
    /// <param name="model">The equations.</param>
    /// <param name="sizes">Of each state, going by its start.</param>
    public static OdeModel Soften(OdeModel model, Func<Expr[]> sizes)
    {
        Expr Blend(Expr condition, Expr then, Expr otherwise) => condition.Op switch
        {
            _ when !condition.DependsOn(model.States) => Select(condition, then, otherwise),
            Op.And => Blend(condition.A, Blend(condition.B, then, otherwise), otherwise),
            Op.Or => Blend(condition.A, then, Blend(condition.B, then, otherwise)),
            Op.Not => Blend(condition.A, otherwise, then),
            // The ramp lies on the strict side, so the value exactly at the threshold is the one written.
            Op.Less => Select(condition, Ramp(condition.A, condition.B, otherwise, then), otherwise),
            Op.LessOrEqual => Select(condition, then, Ramp(condition.B, condition.A, then, otherwise)),
            _ => Select(condition, then, otherwise),
        };

        // Goes from one value to the other as high draws away from low.
        Expr Ramp(Expr low, Expr high, Expr from, Expr to)
        {
            Expr gap = high - low, width = Width * (Magnitude(low) + Magnitude(high));
            if ((low == Expr.Zero || high == Expr.Zero) && (low + high).Op is not (Op.Add or Op.Subtract))
            {
                if (!gap.DependsOn(model.Domain.Signed))
                    return to;
                width = WidthAtZero * Abs(Traversal.Substitute([gap], model.States, sizes())[0]);
            }
            return Select(gap < width, from + (gap / width * (to - from)), to);
        }

        return !IsDiscontinuous(model.Rates, model.States) ? model : model with
        {
            Rates = Traversal.Rewrite(model.Rates, (node, x) => node.Op == Op.Select ? Blend(x[0], x[1], x[2]) : null),
        };
    }

    /// <summary>
    /// Under <c>if(S &gt; 0, doses, 0)</c>, an empty S stays at zero, and whatever flows into it is passed straight on: the switch is
    /// on for just the share of the time that keeps it empty.
    /// </summary>
    public static OdeModel SlideAtZero(OdeModel model)
    {
        if (!IsDiscontinuous(model.Rates, model.States))
            return model;
        var rates = model.Rates;
        foreach (var (i, state) in model.Present.Index().Where(state => model.IsSpecies(state.Item)))
        {
            Expr left = state > 0, own = rates[i];
            if (!Traversal.InOrder([own]).Contains(left))
                continue;
            Expr[] on = Traversal.Substitute(rates, [left], [Expr.True]), off = Traversal.Substitute(rates, [left], [Expr.False]);
            Expr inflow = off[i].Substitute(state, 0), drained = on[i].Substitute(state, 0);
            if (inflow == Expr.Zero || model.Domain.IsNonNegative(drained - inflow))
                continue;
            var share = Clamp(inflow / (inflow - drained), 0, 1);
            rates = Vector(rates.Length, j => j == i ? Select(left | (inflow > 0), on[i], off[i])
                : on[j] == off[j] ? on[j]
                : Select(left, on[j], off[j] + (share * (on[j] - off[j]))));
        }
        return model with { Rates = rates };
    }

    // A species that starts positive and only ever decays towards zero passes the test for ever, however it is rounded.
    private static OdeModel WithoutNeedlessTests(OdeModel model)
    {
        foreach (var (i, state) in model.Present.Index().Where(state => model.IsSpecies(state.Item)))
        {
            var on = Traversal.Substitute(model.Rates, [state > 0], [Expr.True]);
            if (on.SequenceEqual(model.Rates) || !(model.Domain.Range(model.Initial[i]).Low > 0))
                continue;
            var (growth, feed) = new PerCapita(model.Domain, state).Split(on[i]);
            if (model.Domain.IsNonNegative(feed) && Populations.LosesInProportion(model.Domain, state, growth))
                model = model with { Rates = on };
        }
        return model;
    }

    // In "x - c > 0" the scale is that of x and c.
    private static Expr Magnitude(Expr e) => e.Op is Op.Add or Op.Subtract ? Abs(e.A) + Abs(e.B) : Abs(e);
}
