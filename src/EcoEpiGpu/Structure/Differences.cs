using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Graph.Symbolic;
using EcoEpiGpu.Models;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Structure;

/// <summary>
/// Integrates the distance to an invariant plane, such as 1 - n/K or N - I, as one more species that the user never sees. Its
/// logarithm then follows any trough. A surface that cannot be treated so gets a guard.
/// </summary>
internal sealed class Differences
{
    private readonly Expansion algebra = new();
    private readonly List<Expr> states, rates, hidden = [];
    private readonly List<Constraint> constraints = [], remainders = [];
    private readonly Dictionary<Expr, Expr> replacements = [];
    private readonly HashSet<Expr> taken = [];
    private readonly OdeModel model;

    private Differences(OdeModel model) => (this.model, states, rates) = (model, [.. model.States], [.. model.Rates[..model.Size]]);

    /// <summary>The model with its hidden states, and the surfaces that are still at the mercy of rounding.</summary>
    public static (OdeModel Model, InvariantSurface[] Unguarded) Apply(OdeModel model, List<InvariantSurface> surfaces, Assumptions assumed)
    {
        var differences = new Differences(model);
        Approach[] all = [.. surfaces.Select((surface, k) => new Approach(surface, assumed.SideOf(k))).Where(a => a.Side != Side.Ignored)];
        if (!model.Kind.Can(Ability.HiddenDistances))
            return (model, [.. all.Where(a => a.Side != Side.On).Select(a => a.Surface)]);
        Approach[] bounds = Array.FindAll(all, a => a is { Side: Side.Above or Side.Below, Plane.States.Length: 1 });
        foreach (var ofState in bounds.GroupBy(a => a.Plane.States[0]))
            differences.Bound(ofState.Key, [.. ofState]);
        Approach[] left = [.. all.Except(bounds).Where(a => !(a.Side != Side.Off && differences.Remainder(a)) && a.Side != Side.On)];
        return (differences.Result(), [.. left.Select(a => a.Surface)]);
    }

    // With the rate (x - A)(K - x)g, the two distances change just as x does.
    private void Bound(Expr state, Approach[] bounds)
    {
        int i = states.IndexOf(state);
        var (rest, product) = (algebra.Of(rates[i]), Expr.One);
        foreach (var bound in bounds)
            (rest, product) = (bound.Plane.Divide(rest, algebra).Quotient, product * bound.Sign * Hide(bound));
        rates[i] = product * algebra.ToExpr(rest);
        foreach (var bound in bounds)
        {
            constraints.Add(new Constraint([i, rates.Count], [1, bound.Sign], bound.Plane.Level));
            rates.Add(-bound.Sign * rates[i]);
        }
        taken.Add(state);
    }

    // What is left of a total that is a number, or one more state, after its parts. False if the plane is of neither kind.
    private bool Remainder(Approach approach)
    {
        var plane = approach.Plane;
        double[] weights = model.Domain.AtGenericPoint(plane.Weights);
        int[] holders = [.. Enumerable.Range(0, weights.Length).Where(k => approach.Sign * weights[k] < 0)];
        bool fits = holders.Length == (plane.Level == Expr.Zero ? 1 : 0) && (approach.Side != Side.On || holders.Length == 0);
        if (!fits || !plane.States.All(state => model.IsSpecies(state) && !taken.Contains(state)))
            return false;
        taken.UnionWith(plane.States);

        // In units of the total, where that is a state.
        var unit = holders is [var holder] ? -approach.Sign * plane.Weights[holder] : Expr.One;
        List<int> parts = [.. plane.States.Where((_, k) => !holders.Contains(k)).Select(model.IndexOf)];
        List<Expr> shares = [.. plane.Weights.Where((_, k) => !holders.Contains(k)).Select(weight => approach.Sign * weight / unit)];
        if (approach.Side != Side.On)
        {
            parts.Add(rates.Count);
            shares.Add(1 / unit);
            rates.Add(Hide(approach) * approach.Surface.Growth);
        }
        remainders.Add(new Constraint([.. parts], [.. shares], holders is [var k] ? plane.States[k] : plane.Level));
        return true;
    }

    private Expr Hide(Approach approach)
    {
        var distance = Expr.Variable($"difference {states.Count}");
        states.Add(distance);
        hidden.Add(Max(0, approach.Sign * approach.Plane.Height));
        foreach (var node in Traversal.InOrder(model.Rates).Where(node => node.Op is Op.Add or Op.Subtract))
        {
            if (approach.Plane.Divide(algebra.Of(node), algebra) is ({ Terms.Count: > 0 } quotient, { Terms: [] })
                && algebra.ToExpr(quotient) is var factor && !model.Domain.Varies(factor))
                replacements[node] = approach.Sign * factor * distance;
        }
        return distance;
    }

    private OdeModel Result()
    {
        if (constraints.Count + remainders.Count == 0)
            return model;
        Expr[] all = [.. states];
        foreach (var constraint in remainders.Where(constraint => states.Contains(constraint.Total)))
            replacements[constraint.Total] = constraint.Sum(all);
        var rewritten = Traversal.Substitute([.. rates, .. model.Rates[model.Size..]], [.. replacements.Keys], [.. replacements.Values]);

        // A total that is a state only follows its parts. The parts of any other are scaled to it, so that its error acts on nothing.
        foreach (var constraint in remainders)
        {
            var parts = ModelStructure.Pick(all, constraint.Parts);
            if (states.IndexOf(constraint.Total) is >= 0 and var total)
                rewritten[total] = constraint.Sum(rewritten);
            else
                rewritten = Traversal.Substitute(
                    rewritten, parts, Array.ConvertAll(parts, part => part * (constraint.Total / constraint.Sum(all))));
        }
        return model with
        {
            States = all,
            Rates = rewritten,
            Initial = [.. model.Initial, .. Traversal.Substitute(hidden, model.States, model.Initial)],
            Hidden = [.. hidden],
            Constraints = [.. constraints, .. remainders],
        };
    }

    private sealed record Approach(InvariantSurface Surface, Side Side)
    {
        public Plane Plane => Surface.Plane ?? new Plane([], [], 0);

        /// <summary>The height times this is not negative.</summary>
        public double Sign => Side == Side.Below ? -1 : 1;
    }
}
