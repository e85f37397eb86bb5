using EcoEpiGpu.Reference;
using EcoEpiGpu.Structure;
using MathNet.Numerics.LinearAlgebra;

namespace EcoEpiGpu.Analysis.Equilibria;

/// <summary>A face of the positive orthant, or its inside: some species are present and the others are zero.</summary>
internal sealed class Face
{
    private readonly Balance balance;
    private readonly int[] pivots;

    private Face(Balance balance, int[] states, int[] pivots)
    {
        (this.balance, this.pivots) = (balance, pivots);
        var model = balance.Model;
        States = states;
        Absent = [.. Enumerable.Range(0, balance.Size).Except(states)];
        Equations = [.. states.Select(i => Array.IndexOf(pivots, i) is >= 0 and var law ? balance.Size + law : i)];
        Independent = [.. states.Except(pivots)];
        string[] present = [.. states.Where(i => balance.IsSpecies[i]).Select(i => model.States[i])];
        Survivors = string.Join('+', present);
        Name = model.File.Equilibria.FirstOrDefault(named => named.Value.Select(name => name.Text).ToHashSet().SetEquals(present))?.Name;
    }

    /// <summary>The species present, and every state that is not a species.</summary>
    public int[] States { get; }

    public int[] Absent { get; }

    /// <summary>For each of <see cref="States"/>, its equation in the <see cref="Balance"/>. A conserved total replaces one.</summary>
    public int[] Equations { get; }

    /// <summary>The states that are left once each conserved total has fixed one.</summary>
    public int[] Independent { get; }

    /// <summary>As in <see cref="Verdict.Survivors"/>.</summary>
    public string Survivors { get; }

    /// <summary>What the model file calls an equilibrium here.</summary>
    public string? Name { get; }

    public Model Model => balance.Model;

    public RestSpectrum Spectrum => balance.Spectrum;

    /// <summary>The name if there is one, else the species.</summary>
    public string Label => Name ?? (Survivors.Length > 0 ? Survivors : Absent.Length > 0 ? "no species" : "equilibrium");

    /// <summary>What to put after the label where that is a name: the species, in brackets.</summary>
    public string Gloss => Name is not null && Survivors.Length > 0 ? $" ({Survivors})" : "";

    /// <summary>The face with those species. Null if it cannot hold a conserved total.</summary>
    public static Face? Of(Balance balance, Func<int, bool> isPresent)
    {
        int[] states = [.. Enumerable.Range(0, balance.Size).Where(i => !balance.IsSpecies[i] || isPresent(i))];
        int[] pivots = ConservedTotals.Reduce(balance.LawsAt(balance.Model.Structure.Domain.GenericPoint()), states);
        return pivots.Contains(-1) ? null : new Face(balance, states, pivots);
    }

    /// <summary>Every face on which there can be rest, those with fewer species first.</summary>
    public static Face[] All(Balance balance) =>
        [.. Presence.Sets(balance).Select(set => Of(balance, i => !(set >> i).IsEven)).OfType<Face>()];

    /// <summary>Turns a change in some of the <see cref="Independent"/> states into one in all states that keeps the totals.</summary>
    public Matrix<double> Embedding(int[] moving, double[] point)
    {
        var laws = LawsAt(point);
        return Matrix<double>.Build.Dense(States.Length + Absent.Length, moving.Length, (i, j) =>
            i == moving[j] ? 1 : Array.IndexOf(pivots, i) is >= 0 and var law ? -laws[law][moving[j]] : 0);
    }

    /// <summary>The Jacobian among some of the <see cref="Independent"/> states, from the model's whole one.</summary>
    public Matrix<double> Restrict(Func<int, int, double> jacobian, int[] moving, double[] point)
    {
        var laws = LawsAt(point);
        return Matrix<double>.Build.Dense(moving.Length, moving.Length, (i, j) =>
        {
            double slope = jacobian(moving[i], moving[j]);
            for (int law = 0; law < pivots.Length; law++)
                slope -= jacobian(moving[i], pivots[law]) * laws[law][moving[j]];
            return slope;
        });
    }

    // Each with weight 1 on its own pivot, and 0 on the others'.
    private double[][] LawsAt(double[] point)
    {
        if (pivots.Length == 0)
            return [];
        var laws = balance.LawsAt(point);
        int[] order = ConservedTotals.Reduce(laws, pivots);
        return [.. pivots.Select((pivot, k) => laws[Array.IndexOf(order, pivot) is >= 0 and var law ? law : k])];
    }
}
