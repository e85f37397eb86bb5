using EcoEpiGpu.Kernels.Dynamics;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Dynamics;

/// <summary>Chooses each state's coordinate from the structure of its equation, and writes the equations in those coordinates.</summary>
internal sealed class FieldBuilder
{
    private readonly Model model;
    private readonly Expr[] states;
    private readonly Expr[] coordinates;
    private readonly Expr[] rates;
    private readonly PerCapita[] perCapita;
    private readonly StateKind[] kinds;

    private FieldBuilder(Model model)
    {
        this.model = model;
        states = model.Equations.States;
        coordinates = [.. model.States.Select(name => Expr.Variable($"coordinate {name}"))];
        rates = model.Solver.FixedStep is null ? Ramps.Soften(model.Equations.Rates, states) : model.Equations.Rates;
        perCapita = [.. states.Select(state => new PerCapita(model, state))];
        StateKind KindOf(int i) => !model.IsSpecies[i] ? StateKind.Free : CannotReachZero(i) ? StateKind.Logarithmic : StateKind.Absorbing;
        kinds = [.. Indices.Select(KindOf)];

        // A species fed from outside the logarithmic ones needs no logarithm, and those it feeds then need none either.
        while (Indices.FirstOrDefault(i => kinds[i] == StateKind.Logarithmic && FeedPerHead(i) is null, -1) is >= 0 and var fed)
            kinds[fed] = StateKind.Absorbing;
        foreach (int total in Indices.Where(i => PartsOf(i) is { } parts && parts.All(part => kinds[part] == StateKind.Logarithmic)))
            kinds[total] = StateKind.Logarithmic;
    }

    private IEnumerable<int> Indices => Enumerable.Range(0, states.Length);

    public static VectorField Build(Model model) => new FieldBuilder(model).Build();

    /// <summary>The equations in the user's own states, in their cheaper form, and safe to integrate through a collapse.</summary>
    public static OdeSystem Plain(Model model)
    {
        var builder = new FieldBuilder(model);
        var factored = Vector(builder.states.Length, builder.Factored);
        var rates = Factoring.Cheaper(builder.rates, Factoring.ShareQuotients(factored));
        return new OdeSystem(builder.states, Equations.Time, HoldAtZero(rates, builder.states, builder.kinds));
    }

    // An absorbing species feeds nothing from below zero, and is held there while its rate is negative.
    private static Expr[] HoldAtZero(Expr[] rates, Expr[] states, StateKind[] kinds)
    {
        var floored = Traversal.Substitute(
            rates, states, Vector(states.Length, i => kinds[i] == StateKind.Absorbing ? Max(0, states[i]) : states[i]));
        return Vector(states.Length, i =>
            kinds[i] == StateKind.Absorbing ? Select(states[i] <= VectorField.Trace, Max(0, floored[i]), floored[i]) : floored[i]);
    }

    private VectorField Build()
    {
        var values = Vector(states.Length, i => kinds[i] == StateKind.Logarithmic ? Population(coordinates[i]) : coordinates[i]);
        var ofCoordinates = Factoring.ShareQuotients(Vector(states.Length, RateOfCoordinate));
        var charted = Traversal.Substitute(HoldAtZero(ofCoordinates, states, kinds), states, values);
        return new VectorField(
            kinds,
            model.Equations.Axes,
            new OdeSystem(states, Equations.Time, rates),
            new OdeSystem(coordinates, Equations.Time, charted),
            Traversal.Substitute(VanishingDenominators(), states, values),
            rates.Any(rate => Ramps.Switches(rate, states)));
    }

    private Expr Factored(int i) => kinds[i] == StateKind.Logarithmic && perCapita[i].Split(rates[i]) is var (growth, feed)
        ? (states[i] * Factoring.ProductsLast(growth)) + feed
        : rates[i];

    private Expr RateOfCoordinate(int i)
    {
        if (kinds[i] != StateKind.Logarithmic)
            return rates[i];
        if (PartsOf(i) is { } parts)
            return MeanRate(parts);
        var rate = Factoring.ProductsLast(perCapita[i].Split(rates[i]).Growth) + FeedPerHead(i)!;
        return model.Equations.Initial[i] is { IsConstant: true, Value: > 0 }
            ? rate
            : Select(coordinates[i] > VectorField.PresentLog, rate, 0);
    }

    private int[]? PartsOf(int total) => Array.Find(model.Equations.Constraints, constraint => constraint.Total == total)?.Parts;

    // Weighted against the largest part, so that it stays right when all of them underflow.
    private Expr MeanRate(int[] parts)
    {
        var largest = parts.Select(i => coordinates[i]).Aggregate(Max);
        Expr Weight(int i) => Population(coordinates[i] - largest);
        return Sum(parts.Select(i => Weight(i) * RateOfCoordinate(i))) / Sum(parts.Select(Weight));
    }

    // Its losses vanish in proportion to it, or to the parts that it holds, and its gains are smooth.
    private bool CannotReachZero(int i)
    {
        var (growth, feed) = perCapita[i].Split(rates[i]);
        Expr[] checks = [growth.Substitute(states[i], 1e-60), growth.Substitute(states[i], 1e-120), feed];
        double[][] values = [.. model.Probes.Evaluate(checks, model.IsSpecies)];
        bool lossIsBounded = values.All(v => !(v[1] < -1000 * Math.Abs(v[0])))
            && (!values.Any(v => v[2] < 0) || Containment.PartsOf(model.Equations, model.Probes, model.IsSpecies, i).Length > 0);
        // A fixed step cannot follow the logarithm of a species that is being fed up from zero.
        return lossIsBounded
            && (feed == Expr.Zero || (model.Solver.FixedStep is null && !Ramps.Switches(feed, [.. states, Equations.Time])));
    }

    private Expr? FeedPerHead(int i) => PerHead(perCapita[i].Split(rates[i]).Remainder, -coordinates[i], i, from: 0, fed: false);

    // Takes the other species' factors into the exponent, so that the ratio of two species stays right when both underflow.
    private Expr? PerHead(Expr feed, Expr exponent, int owner, int from, bool fed)
    {
        if (feed == Expr.Zero)
            return feed;
        foreach (int j in Indices.Skip(from).Where(j => j != owner && kinds[j] == StateKind.Logarithmic))
        {
            var (factor, rest) = perCapita[j].Split(feed);
            if (factor == Expr.Zero)
                continue;
            return PerHead(factor, exponent + coordinates[j], owner, j + 1, true) is { } with
                && PerHead(rest, exponent, owner, j + 1, fed) is { } without
                ? with + without
                : null;
        }
        return fed ? feed * Population(exponent) : null;
    }

    private Expr[] VanishingDenominators()
    {
        Expr[] logarithmic = [.. states.Where((_, i) => kinds[i] == StateKind.Logarithmic)];
        var quotients = Traversal.InOrder(model.Equations.Rates).Where(node => node.Op == Op.Divide);
        Expr[] divisors = [.. quotients.Select(node => node.B).Distinct()];
        var atZero = Traversal.Substitute(divisors, logarithmic, [.. logarithmic.Select(_ => Expr.Zero)]);
        Expr[] vanishing = [.. divisors.Where((divisor, k) => atZero[k] == Expr.Zero && !divisor.IsConstant)];
        bool Divides(int i) => vanishing.Any(divisor => divisor.DependsOn(states[i]));

        // The parts of a total, as the I in I/N, are as much in the denominator as if it were written S + I.
        var parts = from total in Indices
                    where Divides(total)
                    let held = Containment.PartsOf(model.Equations, model.Probes, model.IsSpecies, total)
                    where held.Length > 0
                    select states[total] + Sum(held.Select(i => states[i]));
        var totals = Indices.Where(total => PartsOf(total)?.All(Divides) is true).Select(total => states[total]);
        return [.. vanishing, .. parts, .. totals];
    }
}
