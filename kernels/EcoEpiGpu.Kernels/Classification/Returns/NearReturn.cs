using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Returns;

/// <summary>
/// Proposes the number of returns in a cycle, with no list of them (Brent, 1980): each return is held against one earlier return, which is
/// renewed after ever more returns.
/// </summary>
internal sealed class NearReturn(Slots slots, Orbit orbit, Pace pace)
{
    /// <summary>A longer cycle is not looked for. After this the window may start again, so that a late cycle is soon seen.</summary>
    public const double LongestWindow = 512;

    /// <summary>How near a return must first come. Each false lead makes the next one come <see cref="Nearer"/> times as near.</summary>
    private const double FirstReach = 3e-2;
    private const double Nearer = 4;

    /// <summary>A loose tolerance leaves returns this far apart.</summary>
    private const double LeastReach = 3e-4;

    /// <summary>Chaos comes back by chance, but with its tangent grown by more e-folds than this.</summary>
    private const double MostGrowth = 0.3;

    private readonly Expr[] anchor = slots.Add("anchor", orbit.Size);
    private readonly Expr[] high = slots.Add("high since anchor", orbit.Size);
    private readonly Expr age = slots.Add("anchor age");
    private readonly Expr window = slots.Add("anchor window");
    private readonly Expr growth = slots.Add("growth since anchor");
    private readonly Expr reach = slots.Add("reach");
    private readonly Expr anchorSignature = slots.Add("anchor signature");

    private Expr Again => pace.RestartsWindows ? 2 : Max(window, 2);

    /// <summary>What could give a lead or renew the anchor, once the phase has run.</summary>
    public Awaited Awaits(Phase phase) =>
        new(phase[window] - phase[age], [.. anchor.Select(slot => phase[slot])], phase[reach], MostGrowth - phase[growth]);

    /// <summary>The next return becomes the anchor.</summary>
    public void Restart(Phase phase, Expr when) => phase.When(when, [window, age, reach], [0, 0, FirstReach]);

    /// <summary>The number of returns after which the trajectory has just come back, or 0.</summary>
    public Expr Watch(Phase phase, PoincareReturn latest, Expr signature, Expr isSuspended)
    {
        int n = orbit.Size;
        Expr returns = age + latest.Count, grown = growth + latest.Segment.Growth;
        Expr[] changes = latest.Since(anchor), highest = Vector(n, i => Max(high[i], latest.Segment.High[i]));
        var fading = Vector(n, i => latest.Fades(i, changes[i], highest));
        var gap = Largest([latest.Largeness(changes, fading, highest), Abs(signature - anchorSignature)]);
        var isNear = (window > 0) & (gap < reach) & (grown < MostGrowth);

        phase.Set([age, growth, .. high], [returns, grown, .. highest]);
        var renews = (returns >= window) | isSuspended;
        phase.When(renews, [age, growth, anchorSignature, .. anchor, .. high], [0, 0, signature, .. latest.Point, .. orbit.Y[..n]]);
        phase.When(renews & !isSuspended, window, Select((window > 0) & (window < LongestWindow), 2 * window, Again));
        return Select(isNear & !isSuspended, returns, 0);
    }

    /// <summary>After a false lead whose returns stayed that far apart.</summary>
    public void Reject(Phase phase, Expr when, Expr gap) => phase.When(when, reach, Max(Min(gap / Nearer, reach), LeastReach));
}
