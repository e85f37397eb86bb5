using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Graph.Symbolic;

namespace EcoEpiGpu.Structure;

/// <summary>The invariant surfaces that can repel a trajectory, and on which side of each a start lies.</summary>
internal sealed class InvariantSurfaces
{
    /// <summary>A multiple of an Allee threshold that is beyond the carrying capacity.</summary>
    private const double FarAbove = 1e4;

    /// <summary>A coefficient below this share of its terms is the rounding of the parameters.</summary>
    private const double Cancelled = 1e-15;

    private readonly List<Plane> bounds = [];
    private readonly Domain domain;
    private readonly Tape measures;
    private readonly double[][] usualWeights;

    /// <summary>Among some of a model's states, with their rates.</summary>
    public InvariantSurfaces(Model model, Expr[] states, Expr[] rates, Domain domain)
    {
        this.domain = domain;
        var algebra = new Expansion();
        var (planes, flows) = (new List<Plane>(), new BoundsTape(rates));
        var gross = domain.AtTypicalState(new([.. rates.Select(rate => algebra.Gross(algebra.Of(rate)))]));

        // The net flow through a plane at one point of it is a lower bound on its leak, and spares multiplying out nearly all of them.
        bool PlainlyLeaks(Plane plane)
        {
            var own = domain.AtTypicalState(new([plane.Root, .. plane.Weights]));
            Bounds Total(Bounds[] values, bool ofSizes) => plane.States
                .Select((state, k) => Bounds.Apply(Op.Multiply, own[k + 1], values[Array.IndexOf(states, state)], Bounds.Any))
                .Select(part => ofSizes ? part.Size : part).Aggregate((sum, part) => Bounds.Apply(Op.Add, sum, part, Bounds.Any));
            return Total(domain.AtTypicalState(flows, plane.States[0], own[0]), ofSizes: false).Size.Low
                > InvariantSurface.NearlyTight * Total(gross, ofSizes: true).High;
        }

        foreach (var plane in new CandidatePlanes(model, states, rates, domain, algebra).All().Where(plane => !PlainlyLeaks(plane)))
        {
            bool IsSame(Plane other) => other.States.SequenceEqual(plane.States) && algebra.IsZero(algebra.Of(other.Height - plane.Height));
            if (planes.Exists(IsSame))
                continue;
            planes.Add(plane);
            var change = -Functions.Sum(plane.States.Select((state, k) => plane.Weights[k] * rates[Array.IndexOf(states, state)]));
            var (quotient, remainder) = plane.Divide(algebra.Of(change), algebra);
            var leak = remainder.Terms.Count == 0 ? 0 : Leak(remainder, algebra.Of(change), algebra, states);
            if (leak is null)
                continue;
            if (plane.States.Length == 1 && leak == Expr.Zero)
                bounds.Add(plane);
            Expr growth = algebra.ToExpr(quotient), onIt = algebra.ToExpr(algebra.Of(growth.Substitute(plane.States[0], plane.Root)));
            bool turns = Turns(onIt, domain) && Turns(growth, domain);
            if (turns || (plane.States.Length > 1 && !domain.IsNonNegative(-onIt) && !domain.IsNonNegative(-growth)
                && !IsThreshold(plane, growth, algebra)))
                All.Add(new InvariantSurface(plane.Height, algebra.Gross(algebra.Of(plane.Height)), growth, turns, plane, leak));
        }
        All.AddRange(Curved(states, rates, domain, algebra));

        usualWeights = [.. All.Select(surface => domain.AtGenericPoint(surface.Plane?.Weights ?? []))];
        measures = new Tape(
            [.. domain.Axes, .. model.Equations.States],
            [.. All.SelectMany(
                IEnumerable<Expr> (surface) => [surface.Height, surface.Gross, surface.Leak, .. surface.Plane?.Weights ?? []])]);
    }

    public List<InvariantSurface> All { get; } = [];

    /// <summary>As in <see cref="Assumptions.Sides"/>.</summary>
    public void FindSides(ReadOnlySpan<double> point, ReadOnlySpan<double> start, Span<char> sides)
    {
        if (All.Count == 0)
            return;
        Span<double> values = stackalloc double[measures.Outputs], heights = stackalloc double[All.Count];
        measures.Evaluate(point, start, values);
        for (int k = 0, at = 0; k < sides.Length; at += 3 + usualWeights[k++].Length)
        {
            bool isUsual = All[k].Plane is not null;
            for (int j = 0; j < usualWeights[k].Length; j++)
                isUsual &= values[at + 3 + j] * usualWeights[k][j] > 0;
            // Two planes can coincide in a cell, as x = 1 and x = K do.
            bool isRepeated = heights[..k].IndexOf(values[at]) is >= 0 and var twin && sides[twin] != (char)Side.Ignored
                && All[k].Plane?.States.SequenceEqual(All[twin].Plane?.States ?? []) is true;
            heights[k] = values[at];
            sides[k] = (char)(isRepeated ? Side.Ignored : All[k].SideOf(values[at], values[at + 1], values[at + 2], isUsual));
        }
    }

    /// <summary>The highest level above a value that a state cannot cross in any cell. Infinite if there is none.</summary>
    public double CeilingOf(Expr state, double value) => bounds.Where(plane => plane.States[0] == state)
        .Select(plane => domain.Range(plane.Level).Low).Where(level => level >= value).DefaultIfEmpty(double.PositiveInfinity).Max();

    /// <summary>Whether a state cannot cross a level in any cell.</summary>
    public bool IsBound(Expr state, double level) => bounds.Exists(plane => plane.States[0] == state && plane.Level == (Expr)level);

    /// <summary>Whether a plane lies between a start and a state, which is past it by more than that share of the gross.</summary>
    public bool Separate(ReadOnlySpan<double> point, ReadOnlySpan<double> start, ReadOnlySpan<double> state, double share)
    {
        if (All.Count == 0)
            return false;
        Span<double> before = stackalloc double[measures.Outputs], after = stackalloc double[measures.Outputs];
        measures.Evaluate(point, start, before);
        measures.Evaluate(point, state, after);
        for (int k = 0, at = 0; k < All.Count; at += 3 + usualWeights[k++].Length)
        {
            if (All[k].Plane is not null && before[at + 2] == 0 && Math.Abs(before[at]) > share * share * before[at + 1]
                && after[at] * double.Sign(before[at]) < -share * after[at + 1])
                return true;
        }
        return false;
    }

    // Null if it is plainly large in every cell. Whether it is 0 must not depend on units, so that is read from its coefficients alone.
    private Expr? Leak(Polynomial through, Polynomial beside, Expansion algebra, Expr[] states)
    {
        Polynomial.Group[] Groups(Polynomial flow) => [.. flow.GroupBy(atom => domain.Varies(algebra[atom]))];
        Polynomial.Group[] leaking = Groups(through), all = [.. leaking, .. Groups(beside)];
        Expr[] sizes = [.. all.Select(group => Functions.Abs(algebra.ToExpr(group.Coefficient)))];
        Expr[] products = [.. all.Select(group => algebra.ToExpr(group.Product))];
        Expr Share(IEnumerable<Expr> values)
        {
            Expr[] flows = [.. sizes.Zip(values, (size, value) => size * Functions.Abs(value))];
            return Functions.Sum(flows[..leaking.Length]) / Functions.Sum(flows[leaking.Length..]);
        }

        if (!(domain.Range(
            Share(domain.AtGenericPoint(products).Select(size => (Expr)(size == 0 ? 1 : size)))).Low < InvariantSurface.NearlyTight))
            return null;

        Expr[] others =
            [.. Traversal.InOrder([algebra.ToExpr(beside)]).Where(node => node.Op == Op.Variable && domain.Varies(node)).Except(states)];
        var atStart = Share(Traversal.Substitute(products, others, Functions.Vector(others.Length, _ => Domain.Generic(1))));
        var cancels = Functions.All(leaking.Select((group, k) => sizes[k] <= Cancelled * algebra.Gross(group.Coefficient)));
        return Functions.Select(cancels, 0, Functions.Max(atStart, double.Epsilon));
    }

    private static bool Turns(Expr growth, Domain domain) =>
        domain.Varies(growth) && !domain.IsNonNegative(growth) && !domain.IsNonNegative(-growth);

    // A total with dynamics of its own, which level off higher up, is a population on its Allee threshold, and no sum of proportions.
    private bool IsThreshold(Plane plane, Expr growth, Expansion algebra)
    {
        var farAbove = algebra.ToExpr(algebra.Of(growth.Substitute(plane.States[0], plane.Root + (FarAbove * plane.Level))));
        return !domain.Varies(farAbove) && domain.Range(farAbove).High < 0;
    }

    // A factor of any form, such as 1 - (x/K)^θ or log(K/x), without which none of the states in it would move.
    private List<InvariantSurface> Curved(Expr[] states, Expr[] rates, Domain domain, Expansion algebra)
    {
        var curved = new List<InvariantSurface>();
        foreach (var factor in Traversal.InOrder(rates).Where(node => node.Op == Op.Multiply).SelectMany(node => node.Operands).Distinct())
        {
            if (factor.Op is not (Op.Add or Op.Subtract or Op.Log) || factor.DependsOn(Models.Equations.Time))
                continue;
            Expr[] involved = [.. states.Intersect(Traversal.InOrder([factor]))];
            Expr RateOf(Expr state) => rates[Array.IndexOf(states, state)];
            if (involved.Length == 0 || Plane.Of(algebra.Of(factor), states, algebra, domain) is not null
                || !involved.All(state => RateOf(state).Substitute(factor, 0) == Expr.Zero)
                || domain.Range(factor) is not { Low: < 0, High: > 0 }
                || Traversal.InOrder([factor]).Exists(node => node.Op == Op.Variable && domain.Varies(node) && !states.Contains(node))
                || All.Exists(surface => surface.Plane?.Divide(algebra.Of(factor), algebra).Remainder.Terms is []))
            {
                continue;
            }

            // The height's rate, as a function of the height, has the growth as its slope at 0.
            var height = Expr.Variable("height above surface");
            var velocity = Traversal.Substitute(Array.ConvertAll(involved, RateOf), [factor], [height]);
            var growth = Functions.Sum(Derivative.Jacobian([factor], involved)[0]
                .Zip(Derivative.Of(velocity, height), (slope, speed) => slope * speed.Substitute(height, 0)));
            bool isMoved = involved.Length > 1 || domain.Varies(growth.Substitute(involved[0], 1))
                || growth.DependsOn(Models.Equations.Time);
            if (isMoved && Turns(growth, domain))
                curved.Add(
                    new InvariantSurface(factor, factor.Op == Op.Log ? 1 : algebra.Gross(algebra.Of(factor)), growth, true, null, 0));
        }
        return curved;
    }
}
