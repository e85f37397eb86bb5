using System.Numerics;
using EcoEpiGpu.Analysis.Equilibria;

namespace EcoEpiGpu;

/// <summary>A feasible equilibrium.</summary>
public sealed class EquilibriumPoint
{
    private readonly Model model;

    internal EquilibriumPoint(Model model, Equilibrium found) =>
        (this.model, Found, State) = (model, found, model.States.Zip(found.State).ToDictionary());

    /// <summary>What the model file calls it, if anything.</summary>
    public string? Name => Found.Face.Name;

    /// <summary>As in <see cref="Verdict.Survivors"/>.</summary>
    public string Survivors => Found.Face.Survivors;

    /// <summary>The value of each state, except clocks and counters.</summary>
    public IReadOnlyDictionary<string, double> State { get; }

    /// <summary>
    /// The leading one first. A conserved total contributes none. In discrete time these are the multipliers, and with delays the rightmost
    /// roots of the characteristic equation.
    /// </summary>
    public IReadOnlyList<Complex> Eigenvalues => Found.Eigenvalues;

    /// <summary>As <see cref="Verdict.Jacobian"/>, among those of <see cref="State"/>. Empty on a switch.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Jacobian => Found.Sliding is null ? model.Equations.JacobianAt(Found.State) : [];

    /// <summary>False too where the linearisation cannot tell.</summary>
    public bool IsStable => Found.Stability == Stability.Stable;

    /// <summary>Such as "stable focus" or "saddle".</summary>
    public string Kind => Found.Kind;

    internal Equilibrium Found { get; }
}

/// <summary>The equilibria of a model at its own parameter values.</summary>
public sealed class EquilibriumAnalysis
{
    private EquilibriumAnalysis(Balance balance, Equilibrium[] found) =>
        (Balance, Points) = (balance, Array.ConvertAll(found, one => new EquilibriumPoint(balance.Model, one)));

    /// <summary>Those with fewer species first, and then any on a switch.</summary>
    public IReadOnlyList<EquilibriumPoint> Points { get; }

    internal Balance Balance { get; }

    /// <summary>Searches with every set of species, from many starts. That is no proof that there are no others.</summary>
    /// <exception cref="InputException">The model is forced, or has too many species.</exception>
    public static EquilibriumAnalysis Of(Model model, CancellationToken cancellation = default)
    {
        var balance = new Balance(model.WithoutSweep());
        return new(balance, new EquilibriumSearch(balance).WithSliding([], cancellation));
    }
}
