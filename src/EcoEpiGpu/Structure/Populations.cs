using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Graph.Symbolic;
using EcoEpiGpu.Models;

namespace EcoEpiGpu.Structure;

/// <summary>What a state's equation says of its sign.</summary>
internal static class Populations
{
    /// <summary>Whether algebra proves that a state cannot fall below zero, while the other species do not.</summary>
    public static bool StaysNonNegative(Domain domain, Expr state, Expr rate) => domain.IsNonNegative(rate.Substitute(state, 0));

    /// <summary>The same, for the state with that index among some pulses' too.</summary>
    public static bool StaysNonNegative(Domain domain, Expr state, Expr rate, Pulse[] pulses, int index) =>
        StaysNonNegative(domain, state, rate)
            && pulses.All(pulse => pulse.After[index] == state || domain.IsNonNegative(pulse.After[index]));

    /// <summary>Whether a growth per head stays finite near zero. A loss such as <c>sqrt(x)</c> empties a state in finite time.</summary>
    public static bool LosesInProportion(Domain domain, Expr state, Expr growth) => !growth.DependsOn(state) || Array.TrueForAll(
        domain.AcrossSweep([growth.Substitute(state, 1e-60), growth.Substitute(state, 1e-120)]), v => !(v[1] < -1000 * Math.Abs(v[0])));

    /// <summary>Whether all that flows into a state takes either sign, as the xy of Lorenz's z does. It is then no population.</summary>
    public static bool HasSignedInflow(Domain domain, Expr state, Expr rate)
    {
        if (!rate.DependsOn(domain.Signed))
            return false;
        var algebra = new Expansion();
        var terms = algebra.Of(rate.Substitute(state, 0)).Terms;
        return terms.Count > 0 && terms.TrueForAll(term => domain.Signed.Any(other => term.PowerOf(algebra.NumberOf(other)) % 2 != 0));
    }

    /// <summary>
    /// Whether a state gains by meeting mates or food, in a cell. Below zero such a term means nothing, even where it happens to
    /// hold the trajectory, as an Allee effect does under a constant harvest.
    /// </summary>
    public static bool BreedsByEncounters(Domain domain, Expr state, Expr rate, double[] point)
    {
        var algebra = new Expansion();
        int own = algebra.NumberOf(state);
        bool IsMet(Term term, int atom) => term.PowerOf(atom) > (atom == own ? 1 : 0) && !algebra[atom].DependsOn(Equations.Time);
        return algebra.Of(domain.InCell(rate, point)).Terms.Exists(term =>
            term.PowerOf(own) > 0 && term.Atoms.Any(atom => IsMet(term, atom)) && domain.Range(algebra.ToExpr(term)).Low >= 0);
    }

    /// <summary>Whether another species grows by meeting this state, which loses by it: a prey, or a susceptible host.</summary>
    public static bool IsConsumed(OdeModel model, int prey, double[] point)
    {
        var algebra = new Expansion();
        IEnumerable<Term> Meetings(int i, int other, int sign) => algebra.Of(model.Domain.InCell(model.Rates[i], point)).Terms.Where(term =>
            sign * term.Coefficient > 0 && term.PowerOf(algebra.NumberOf(model.States[i])) > 0
            && term.PowerOf(algebra.NumberOf(model.States[other])) > 0).Select(term => term.Part(_ => true));
        return Enumerable.Range(0, model.Size).Any(i => i != prey && model.Roles[i] == Role.Species
            && Meetings(i, prey, 1).Intersect(Meetings(prey, i, -1), Polynomial.Alike).Any());
    }

    /// <summary>Whether, in a cell, something takes a fixed amount from a state, or only ever takes from it when it is at zero.</summary>
    public static bool IsHarvested(Domain domain, Expr[] states, Expr state, Expr rate, double[] point)
    {
        var atZero = domain.InCell(rate.Substitute(state, 0), point);
        var alone = Traversal.Substitute([atZero], states, Functions.Vector(states.Length, _ => 0))[0];
        return domain.IsNonNegative(-atZero) || (alone != Expr.Zero && domain.IsNonNegative(-alone));
    }
}
