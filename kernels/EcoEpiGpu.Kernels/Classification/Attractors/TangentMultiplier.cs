using EcoEpiGpu.Kernels.Classification.Returns;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Attractors;

/// <summary>
/// The leading non-trivial Floquet multiplier μ among the survivors, by the power method on the tangent from turn to turn. The last three
/// tangents are fitted by a <see cref="LinearRecurrence"/>, so that a complex pair shows too. The exponent is log |μ|.
/// </summary>
internal sealed class TangentMultiplier(Slots slots, Orbit orbit, ReturnMap returns)
{
    /// <summary>Exponents that differ by less are the same. Beside a conserved total, the leading one is this near 0.</summary>
    public const double Neutral = 1e-4;

    /// <summary>Most exponents have settled by then.</summary>
    public const double ManyTurns = 32;

    /// <summary>
    /// If it has not settled after twice this many, the mean of the later half serves. A mode that is 7% weaker has then faded a
    /// thousandfold.
    /// </summary>
    private const double FadingTurns = 96;

    /// <summary>The share by which the exponent may differ from turn to turn.</summary>
    private const double Agreement = 0.04;

    private readonly Expr[] last = slots.Add("last tangent", orbit.Size), beforeLast = slots.Add("tangent before", orbit.Size);
    private readonly Expr[] leftOut = slots.Add("left out of tangent", orbit.Size);
    private readonly Expr lastGrowth = slots.Add("last growth"), laterGrowth = slots.Add("growth of later turns");

    public Expr Exponent { get; } = slots.Add("floquet exponent");

    /// <summary>Those that it has seen.</summary>
    public Expr Turns { get; } = slots.Add("turns");

    /// <summary>Adds a turn of that many returns, where one ends.</summary>
    /// <returns>The exponent, whether it is known, and the states that the tangent is to leave out from now on.</returns>
    public (Expr Exponent, Expr IsKnown, Expr[] Unfollowed) Add(Phase phase, Expr ends, PoincareReturn latest, Turn turn, Expr lag)
    {
        // A dying logarithm has a multiplier of 1. The tangent measures nothing across a change in the states that it follows.
        var unfollowed = Vector(orbit.Size, i => turn.Dying[i] | (turn.Fading[i] & (leftOut[i] > 0)));
        Expr[] flags = [.. unfollowed.Select(isOut => Select(isOut, 1, 0))];
        var changes = Any(flags.Zip(leftOut, (now, before) => !Equal(now, before)));
        var (exponent, isKnown) = Estimate(latest, turn.Whole.Growth, lag);

        phase.When(ends, [Turns, Exponent, lastGrowth], [Turns + 1, exponent, turn.Whole.Growth]);
        phase.When(ends, laterGrowth, Select(Turns >= FadingTurns, laterGrowth + turn.Whole.Growth, 0));
        phase.When(ends, [.. beforeLast, .. last], [.. last, .. latest.Tangent]);
        phase.When(ends & changes, [Turns, .. leftOut], [0, .. flags]);
        return (exponent, isKnown & !changes & All(Vector(orbit.Size, i => turn.Dying[i] | !unfollowed[i])), unfollowed);
    }

    /// <summary>Counts no more than so many of the turns so far.</summary>
    public void Keep(Phase phase, Expr when, int turns) => phase.When(when, Turns, Min(phase[Turns], turns));

    public void Restart(Phase phase, Expr when, PoincareReturn latest) => phase.When(when, [Turns, .. last], [0, .. latest.Tangent]);

    private (Expr Exponent, Expr IsKnown) Estimate(PoincareReturn latest, Expr growth, Expr lag)
    {
        // Scaled so that the last turn's factor is 1, which keeps any multiplier within range.
        var older = Exp(Clamp(growth - lastGrowth, -30, 30));
        var fit = new LinearRecurrence(Vector(orbit.Size, i => older * beforeLast[i]), last, latest.Tangent);
        var newest = growth + Select((Turns >= 1) & (fit.Modulus > 0), Log(fit.Modulus), 0);
        var fits = fit.SquaredMisfit < Pow(Agreement * (Abs(newest) + Neutral) / 4, 2);
        var agrees = (Turns >= 2)
            & (returns.LosesTangent(Max(newest, Exponent), lag) | (fits & (Abs(newest - Exponent) < (Agreement * Abs(newest)) + Neutral)));
        var isOld = Turns >= 2 * FadingTurns;
        var exponent = Select(agrees | !isOld, newest, (laterGrowth + growth) / (Turns + 1 - FadingTurns));

        // A tangent that starts afresh follows the dying again, so beside them it is wiped out only on every other turn.
        var least = Min(growth, lastGrowth);
        var isWiped = (Turns >= 2) & orbit.Field.WipesOut(least);
        return (Select(isWiped, least, exponent), agrees | isOld | isWiped);
    }
}
