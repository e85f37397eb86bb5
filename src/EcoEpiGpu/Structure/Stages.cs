using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Graph.Symbolic;

namespace EcoEpiGpu.Structure;

/// <summary>
/// States that hold whoever is under way in a delay, as juveniles or the latent do: what flows in flows out again a fixed time later. Such
/// a state is a difference of two large flows, and a start that does not match the past takes it below zero for a while.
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
}
