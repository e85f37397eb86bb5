using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;

namespace EcoEpiGpu.Dynamics;

/// <summary>
/// A <see cref="Frequency"/> x, with the rate x(1 - x)g, has troughs at 1 as well as at 0, and 1 - x is soon lost to rounding. So
/// where g can turn, the complement 1 - x is integrated too, as one more species that the user never sees.
/// </summary>
internal static class Complements
{
    /// <summary>The model with the complements after its own states, and the state that each belongs to.</summary>
    public static (Model Model, int[] Complemented) Add(Model model)
    {
        List<int> complemented = [];
        foreach (int i in Enumerable.Range(0, model.States.Count))
        {
            if (model.IsSpecies[i] && Frequency.Is(model.Equations, model.Probes, i) && WithComplement(model, i) is { } equations)
            {
                model = new Model(model, equations);
                complemented.Add(i);
            }
        }
        return (model, [.. complemented]);
    }

    private static Equations? WithComplement(Model model, int i)
    {
        var equations = model.Equations;
        Expr x = equations.States[i], complement = Expr.Variable($"1 - {x.Name}");
        var perCapita = new PerCapita(model, x);
        var (growth, feed) = perCapita.Split(equations.Rates[i]);

        // Mirrored, x stands for the complement, which can then be divided out in the same way.
        var (mirrored, rest) = perCapita.Split(growth.Substitute(x, 1 - x));
        var selection = Traversal.Substitute([mirrored], [1 - x, x], [x, complement])[0];
        bool dividesOut = feed == Expr.Zero && model.Probes.Evaluate([rest, x * mirrored], model.IsSpecies, state => state[i] = 0.5)
            .All(values => Math.Abs(values[0]) <= Frequency.Vanishing * Math.Abs(values[1]));
        bool turns = growth.DependsOn([.. equations.States.Where(state => state != x), Equations.Time])
            && model.Probes.Evaluate([growth], model.IsSpecies, state => state[i] = 1 - Frequency.Vanishing)
                .Any(values => values[0] < 0);
        if (!dividesOut || !turns)
            return null;

        var rates = Traversal.Substitute(equations.Rates, [1 - x], [complement]);
        rates[i] = x * complement * selection;
        return equations with
        {
            States = [.. equations.States, complement],
            Rates = [.. rates, -rates[i]],
            Initial = [.. equations.Initial, 1 - equations.Initial[i]],
            Constraints = [.. equations.Constraints, [i, rates.Length]],
        };
    }
}
