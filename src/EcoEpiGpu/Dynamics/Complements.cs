using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Dynamics;

/// <summary>
/// A compartment written as a difference, such as 1 - x or N - I, is lost to rounding in a trough. So one that can have troughs
/// is integrated too, as one more species that the user never sees. It is the last part of a new <see cref="Constraint"/>.
/// </summary>
internal static class Complements
{
    /// <summary>A rate below this share of the flows that make it up is rounding.</summary>
    private const double Vanishing = 1e-7;

    /// <summary>The share of its total at which a compartment's growth is that of a trough.</summary>
    private const double Scarce = 1e-9;

    /// <summary>The model with any such species after its own states.</summary>
    public static Model Add(Model model)
    {
        foreach (int i in Enumerable.Range(0, model.States.Count))
            model = OfFrequency(model, i) is { } equations ? new Model(model, equations) : model;
        while (Remainder.In(model.Equations).Select(left => OfRemainder(model, left)).FirstOrDefault(e => e is not null) is { } equations)
            model = new Model(model, equations);
        return model;
    }

    // With the rate x(1 - x)g, the complement's is just the opposite.
    private static Equations? OfFrequency(Model model, int i)
    {
        var equations = model.Equations;
        if (!model.IsSpecies[i] || !Frequency.Is(equations, model.Probes, i))
            return null;
        Expr x = equations.States[i], complement = Next(equations);
        var perCapita = new PerCapita(model, x);
        var (growth, feed) = perCapita.Split(equations.Rates[i]);

        // Mirrored, x stands for the complement, which can then be divided out in the same way.
        var (mirrored, rest) = perCapita.Split(growth.Substitute(x, 1 - x));
        var selection = Traversal.Substitute([mirrored], [1 - x, x], [x, complement])[0];
        bool dividesOut = feed == Expr.Zero && model.Probes.Evaluate([rest, x * mirrored], model.IsSpecies, state => state[i] = 0.5)
            .All(values => Math.Abs(values[0]) <= Vanishing * Math.Abs(values[1]));
        bool turns = growth.DependsOn([.. equations.States.Where(state => state != x), Equations.Time])
            && model.Probes.Evaluate([growth], model.IsSpecies, state => state[i] = 1 - Scarce).Any(values => values[0] < 0);
        if (!dividesOut || !turns)
            return null;

        var rates = Traversal.Substitute(equations.Rates, [1 - x], [complement]);
        rates[i] = x * complement * selection;
        return Extended(equations, new Constraint([i, rates.Length]), [.. rates, -rates[i]]);
    }

    private static Equations? OfRemainder(Model model, Remainder remainder)
    {
        var equations = model.Equations;
        int[] parts = remainder.Parts, members = [.. parts, equations.States.Length];
        int? total = remainder.Total.IsConstant ? null : Array.IndexOf(equations.States, remainder.Total);
        var constraint = new Constraint(members, total, remainder.Total.Value);
        bool IsFree(int i) => model.IsSpecies[i] && equations.Constraints.All(other => other.Weight(i) == 0);
        if (!parts.Append(total ?? parts[0]).All(IsFree)
            || model.Probes.Initial.Any(start => constraint.Excess([.. start, 0]) > Scarce * parts.Sum(i => start[i])))
            return null;

        Expr left = Next(equations), whole = Sum(parts.Select(i => equations.States[i])) + left;
        var rates = Traversal.Substitute(equations.Rates, remainder.Spellings, [.. remainder.Spellings.Select(_ => left)]);
        rates = total is null ? rates : Traversal.Substitute(rates, [remainder.Total], [whole]);
        if (Growth(new Model(model, Extended(equations, constraint, [.. rates, 0])), constraint) is not { } growth)
            return null;

        // A total that is a state only follows its parts. A constant one is kept as on a simplex.
        rates = [.. rates, left * growth];
        if (total is { } follower)
            rates[follower] = Sum(members.Select(i => rates[i]));
        else
            Simplex.Conserve(rates, [.. equations.States, left], members);
        return Extended(equations, constraint, rates);
    }

    // The per-capita rate of the last part. Null if something feeds it, or if it cannot both fall and recover when scarce.
    private static Expr? Growth(Model model, Constraint constraint)
    {
        var (states, rates, parts) = (model.Equations.States, model.Equations.Rates, constraint.Parts);
        Expr first = states[parts[0]], gain = constraint.Total is { } total ? rates[total] : 0;
        var tied = constraint.Total is null ? constraint.Level - Sum(parts[1..].Select(i => states[i])) : first;
        var (growth, feed) = new PerCapita(model, states[^1]).Split((gain - Sum(parts.Select(i => rates[i]))).Substitute(first, tied));
        growth = growth.Substitute(tied, first);

        var flows = Abs(gain) + Sum(parts.Select(i => Abs(rates[i])));
        var sample = model.Probes.Sampler([feed, flows, growth], model.IsSpecies);
        IEnumerable<double[]> With(double share) => sample(state =>
        {
            if (constraint.Total is null)
                Simplex.Place(state, parts[..^1], (1 - share) * constraint.Level);
            state[^1] = share / (1 - share) * parts[..^1].Sum(i => state[i]);
        });
        bool isUnfed = With(0.5).All(values => Math.Abs(values[0]) <= Vanishing * values[1]);
        return isUnfed && With(Scarce).Any(values => values[2] > 0) && With(Scarce).Any(values => values[2] < 0) ? growth : null;
    }

    private static Expr Next(Equations equations) => Expr.Variable($"complement {equations.States.Length}");

    private static Equations Extended(Equations equations, Constraint constraint, Expr[] rates)
    {
        var total = constraint.Total is { } state ? equations.Initial[state] : constraint.Level;
        return equations with
        {
            States = [.. equations.States, Next(equations)],
            Rates = rates,
            Initial = [.. equations.Initial, Max(0, total - Sum(constraint.Parts[..^1].Select(i => equations.Initial[i])))],
            Constraints = [.. equations.Constraints, constraint],
        };
    }
}
