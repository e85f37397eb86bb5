using EcoEpiGpu.Analysis.Equilibria;

namespace EcoEpiGpu.Analysis.Comparisons;

/// <summary>A cell whose equilibrium is not known to be unstable, and so may be globally stable.</summary>
/// <param name="Cell">Its index.</param>
/// <param name="Point">The value of each axis.</param>
/// <param name="State">The equilibrium.</param>
/// <param name="IsStable">False where the linearisation cannot say, as on a threshold. Only trajectories can then.</param>
/// <param name="Others">Those with the same species, and those on switches.</param>
/// <param name="Verdicts">What the model's own starts reach.</param>
internal sealed record Candidate(long Cell, double[] Point, double[] State, bool IsStable, Equilibrium[] Others, Verdict[] Verdicts)
{
    /// <summary>A verdict's state is known to about 1e-5, so one that is farther than this is another equilibrium's.</summary>
    private const double SameRest = 1e-3;

    /// <summary>Whether a verdict has no state, as an inferred one has not, or has that one.</summary>
    public static bool EndsAt(Balance balance, Verdict verdict, double[] state) =>
        !verdict.Mean.Any(double.IsFinite) || balance.Distance([.. verdict.Mean], state) < SameRest;

    /// <summary>The best of a cell's equilibria in question. Null if there is none, or if each is unstable or one of a line.</summary>
    /// <param name="balance">Of the model.</param>
    /// <param name="target">Which are in question.</param>
    /// <param name="cell">Its index.</param>
    /// <param name="point">The value of each axis.</param>
    /// <param name="found">Those in question, and perhaps others.</param>
    /// <param name="verdicts">Over the balance's states.</param>
    public static Candidate? Among(Balance balance, Target target, long cell, double[] point, Equilibrium[] found, Verdict[] verdicts)
    {
        Verdict[] rests = Array.FindAll(verdicts, target.IsKindOf);
        bool IsReached(Equilibrium one) => rests.Any(verdict => EndsAt(balance, verdict, one.State));
        Equilibrium[] own = Array.FindAll(found, one => one.Face.Survivors == target.Survivors);
        var best = own.Where(
            one => one.Stability == Stability.Stable || (one is { IsIsolated: true, Stability: not Stability.Unstable } && IsReached(one)))
            .OrderBy(one => (one.Stability != Stability.Stable, !IsReached(one))).FirstOrDefault();
        if (best is not null)
            return new(cell, point, best.State, best.Stability == Stability.Stable, [.. found.Where(one => one != best)], verdicts);

        // A rest that is no root, as on a switch with delays, is known only from the trajectories.
        return rests.FirstOrDefault(verdict => verdict.Mean.Count > 0 && verdict.Mean.All(double.IsFinite)) is { } rest
            && own.All(one => one.IsIsolated && !EndsAt(balance, rest, one.State))
            ? new(cell, point, [.. rest.Mean], IsStable: false, found, verdicts)
            : null;
    }
}
