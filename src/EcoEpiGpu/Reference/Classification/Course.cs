using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>What counts as one lap: a period of the forcing, or else a return to a section.</summary>
internal sealed record Course(Crossing? Section, double Period)
{
    /// <summary>
    /// A scouting stretch may last this many times all the time so far, so that a trajectory at rest is soon looked at again.
    /// </summary>
    private const double ScoutingTime = 1;

    /// <summary>A lap that lasts this many times all the time before it has stopped, unless an invader is on its way.</summary>
    private const double LongestLap = 30;

    /// <summary>The steps allowed while one is. Each lost lap of a heteroclinic cycle costs orders of magnitude in depth.</summary>
    private const double InvaderPatience = 30_000;

    /// <summary>Ranges that overlap by less than this are rounding noise around a point.</summary>
    private const double LeastOverlap = 1e-6;

    public static Course Stroboscopic(double period) => new(null, period);

    /// <summary>Watches two stretches, and puts a section through the middle of the widest range that both of them cover.</summary>
    public static async Task<Course?> Scout(ModelDynamics dynamics, Walker walker, double steps)
    {
        Task<Stretch> Watch() => walker.Time > 0 ? walker.Go(duration: ScoutingTime * walker.Time, steps: steps) : walker.Go(steps: 16);

        // Near a cycle of saddles each look outlasts the one before by orders of magnitude, so none is spent if an invader will do.
        if (await Through(walker.Invader is { } waiting ? Entry(walker, waiting) : null, walker, steps) is { } invaded)
            return invaded;
        if (walker.Halt is not null)
            return null;
        var first = await Watch();
        if (walker.Halt is not null)
            return null;
        var second = await Watch();

        var gauge = new Gauge(dynamics, second, walker.Peak);
        (Crossing Section, double Width)? best = null;
        for (int i = 0; i < dynamics.Size; i++)
        {
            double low = Math.Max(first.Low[i], second.Low[i]), high = Math.Min(first.High[i], second.High[i]);
            double width = gauge.Change(i, low, high);
            // Among wide ranges, the species nearest to its own peak is the least likely to be dying.
            double merit = Math.Min(width, 1) / (1 + gauge.Depth(i));
            if (width > LeastOverlap && !dynamics.IsPassive[i] && merit > (best?.Width ?? 0))
                best = (new Crossing(i, (low + high) / 2), merit);
        }
        // While the trajectory waits at a saddle nothing overlaps, but the species that will end the wait is sure to pass by.
        return await Through(best?.Section ?? (walker.Invader is { } invader ? Entry(walker, invader) : null), walker, steps);
    }

    /// <summary>One lap. A return is given up after that many steps, or once the trajectory has plainly stopped.</summary>
    public Task<Stretch> Lap(Walker walker, double patience)
    {
        if (Section is not null)
            return Return(walker, patience);
        walker.Clock = 0;
        return walker.Go(duration: Period);
    }

    private static Crossing Entry(Walker walker, int invader) => new(invader, walker.Peak[invader] - Thresholds.FadedDepth);

    // Null unless the trajectory gets to the section.
    private static async Task<Course?> Through(Crossing? section, Walker walker, double steps)
    {
        if (section is null || walker.Halt is not null)
            return null;
        var course = new Course(section, double.PositiveInfinity);
        return (await course.Lap(walker, 4 * steps)).Arrived && walker.Halt is null ? course : null;
    }

    private async Task<Stretch> Return(Walker walker, double patience)
    {
        double lastStep = walker.Steps + Math.Max(patience, InvaderPatience);
        bool IsBack(Stretch stretch) => stretch.End[Section!.Value.State] == Section.Value.Level;
        var lap = await walker.Go(Section, LongestLap * walker.Time, patience);

        // An invader that has just arrived is no longer scarce, and the next is not yet growing.
        for (var latest = lap; !IsBack(lap) && walker.Halt is null && walker.Steps < lastStep; lap = lap.Then(latest))
        {
            if (walker.Invader is null && !walker.HasRecovered(latest))
                break;
            latest = await walker.Go(Section, LongestLap * walker.Time, lastStep - walker.Steps);
        }
        return IsBack(lap) ? lap : lap with { Arrived = false };
    }
}
