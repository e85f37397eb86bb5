using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Returns;

/// <summary>What a test waits for: that many more returns, or else one that comes near a point.</summary>
/// <param name="Returns">At most.</param>
/// <param name="Point">In the scaling.</param>
/// <param name="Reach">How near. 0 if no return can matter before the last.</param>
/// <param name="MostGrowth">A return is not near if the tangent has grown by more e-folds.</param>
internal sealed record Awaited(Expr Returns, Expr[] Point, Expr Reach, Expr MostGrowth);

/// <summary>
/// The returns of a map between two judgings. A generation costs far less than its judging, so returns go by until one is
/// <see cref="Awaited"/>. Nearness is reckoned generously here, and the test that waits decides.
/// </summary>
internal sealed class Stretch(Slots slots, Orbit orbit, ReturnScaling scaling)
{
    private readonly Expr due = slots.Add("returns due"), reach = slots.Add("stretch reach"), mostDoublings = slots.Add("most doublings");
    private readonly Expr[] point = slots.Add("awaited point", orbit.Size), weights = slots.Add("awaited weights", orbit.Size);

    /// <summary>Those that have ended.</summary>
    public Expr Returns { get; } = slots.Add("returns in stretch");

    /// <summary>The logarithm of the factor by which the tangent has grown in it.</summary>
    public Expr Growth => (Math.Log(2) * orbit.Doublings) + RoughLog(orbit.TangentSize);

    public void Begin(Phase phase, Awaited awaited)
    {
        // The tangent starts at size 1, and stays below 2 by its doublings.
        phase.Set([Returns, due, reach, mostDoublings], [0, awaited.Returns, awaited.Reach, awaited.MostGrowth / Math.Log(2)]);
        phase.Set([.. point, .. weights], [.. awaited.Point, .. Vector(orbit.Size, i => Weight(i, awaited.Point[i]))]);
    }

    /// <summary>Counts a return that has ended at a point, and says whether it must be judged.</summary>
    public Expr Add(Phase phase, Expr when, Expr[] reached)
    {
        phase.When(when, Returns, Returns + 1);
        var gap = Largest(Vector(orbit.Size, i => Abs(reached[i] - point[i]) * weights[i]));
        return (Returns + 1 >= due) | ((gap < reach) & (orbit.Doublings < mostDoublings + 1));
    }

    // From 1 to 2, within 2e-4, for a sixth of the work.
    private static Expr RoughLog(Expr x)
    {
        var s = (x - 1) / (x + 1);
        return s * (2 + (s * s * ((2.0 / 3) + (0.4 * s * s))));
    }

    // No test gives a state more weight: a scarce species may be left out, and any other is measured against its peak at most.
    private Expr Weight(int i, Expr at)
    {
        if (!orbit.Field.IsSpecies(i))
            return 1 / orbit.TypicalSize(i);
        var peak = scaling.Of(i, orbit.Peak[i]);
        return Select(peak - at > Thresholds.ScarceDepth, 0, 1 / ErrorNorm.Slack(at, peak));
    }
}
