using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Graph.Symbolic;

namespace EcoEpiGpu.Structure;

/// <summary>
/// Species that the equations take below zero for a while. One holds whoever is under way in a delay, as juveniles or the latent do: it is
/// a difference of two large flows, which a start that does not match the past upsets. Another is fed by a flow with noise.
/// </summary>
internal static class Stages
{
    /// <summary>Whether every loss that a state suffers at zero is one of its own gains, delayed.</summary>
    public static bool Is(OdeModel model, int i)
    {
        var (algebra, state, past) = (new Expansion(), model.States[i], model.States[model.Present.Length..]);
        if (!model.Rates[i].DependsOn(past))
            return false;
        var terms = algebra.Of(model.Rates[i].Substitute(state, 0)).Terms;
        IEnumerable<Term> Flows(Term term) =>
            algebra.Of(Traversal.Substitute([algebra.ToExpr(term)], past, model.Hidden)[0].Substitute(state, 0)).Terms
            .Select(now => now.Part(atom => model.Domain.Varies(algebra[atom]) && algebra[atom].DependsOn(model.States)));
        var gains = terms.Where(term => term.Coefficient > 0).SelectMany(Flows).ToHashSet(Polynomial.Alike);
        Term[] losses = [.. terms.Where(term => term.Coefficient < 0)];
        return losses.Length > 0
            && losses.All(loss => algebra.ToExpr(loss).DependsOn(past) && Flows(loss).Any() && Flows(loss).All(gains.Contains));
    }

    /// <summary>
    /// The species that only noise on a flow from others can take below zero, as it can the E in E' = (β + σW)SI - εE; and those that they
    /// feed. Holding them at zero would add individuals.
    /// </summary>
    public static HashSet<int> Shaken(OdeModel model)
    {
        Expr[] species = Array.FindAll(model.States, model.IsSpecies), noises = model.Noise.Variables;
        Expr AtZero(int i) => model.Rates[i].Substitute(model.States[i], 0);
        int[] fed = noises.Length == 0 ? []
            : [.. species.Select(model.IndexOf).Where(i => model.Domain.IsNonNegative(model.Noise.Without(AtZero(i))[0]))];
        HashSet<int> shaken = [.. fed.Where(i => AtZero(i).DependsOn(noises)
            && !Traversal.Substitute([AtZero(i)], species, [.. species.Select(_ => Expr.Zero)])[0].DependsOn(noises))];
        bool IsFedByShaken(int i) => !shaken.Contains(i) && AtZero(i).DependsOn(shaken.Select(j => model.States[j]));
        while (fed.FirstOrDefault(IsFedByShaken, -1) is >= 0 and var next)
            shaken.Add(next);
        return shaken;
    }
}
