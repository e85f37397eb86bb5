using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>What counts as one return: a period of the forcing, or else a return to a section.</summary>
internal sealed record ReturnMap(Crossing? Section, double Period)
{
    /// <summary>
    /// A scouting segment may last this many times all the time so far, so that a trajectory at rest is soon looked at again.
    /// </summary>
    private const double ScoutingTime = 1;

    /// <summary>A return that lasts this many times all the time before it has stopped, unless an invader is on its way.</summary>
    private const double LongestReturn = 30;

    /// <summary>The steps allowed while one is. Each lost return of a heteroclinic cycle costs orders of magnitude in depth.</summary>
    private const double InvaderPatience = 30_000;

    /// <summary>Ranges that overlap by less than this are rounding noise around a point.</summary>
    private const double LeastOverlap = 1e-6;

    public static ReturnMap Stroboscopic(double period) => new(null, period);

    /// <summary>Watches two segments, and puts a section through the middle of the widest range that both of them cover.</summary>
    public static async Task<ReturnMap?> Scout(ModelDynamics dynamics, Integrator integrator, double steps)
    {
        Task<Segment> Watch() => integrator.Time > 0
            ? integrator.Go(duration: ScoutingTime * integrator.Time, steps: steps)
            : integrator.Go(steps: 16);

        // Near a cycle of saddles each look outlasts the one before by orders of magnitude, so none is spent if an invader will do.
        if (await Through(Invader(integrator) is { } waiting ? Entry(integrator, waiting) : null, integrator, steps) is { } invaded)
            return invaded;
        if (integrator.Halt is not null)
            return null;
        var first = await Watch();
        if (integrator.Halt is not null)
            return null;
        var second = await Watch();

        var scaling = new Scaling(dynamics, second, integrator.Peak);
        List<(Crossing Section, double Merit)> found = [];
        for (int i = 0; i < dynamics.Field.Present; i++)
        {
            double low = Math.Max(first.Low[i], second.Low[i]), high = Math.Min(first.High[i], second.High[i]);
            double width = scaling.Change(i, low, high);
            // Among wide ranges, the species nearest to its own peak is the least likely to be dying.
            double merit = Math.Min(width, 1) / (1 + scaling.Depth(i));
            if (width > LeastOverlap && !dynamics.IsPassive[i] && merit > 0)
                found.Add((new Crossing(i, (low + high) / 2), merit));
        }

        // A triggered jump may carry a state over its middle, so that it flows through it only downwards or never.
        Crossing[] sections = [.. found.OrderByDescending(one => one.Merit).Select(one => one.Section)];
        foreach (var section in first.HasFired || second.HasFired ? sections.Where(Flows) : [])
        {
            if ((await Through(section, integrator, steps)
                ?? await Through(section with { IsDownward = true }, integrator, steps)) is { } map)
                return map;
        }

        bool Flows(Crossing section) => dynamics.Field.Natural.Rates[section.State] != Expr.Zero;

        // While the trajectory waits at a saddle nothing overlaps, but the species that will end the wait is sure to pass by.
        return await Through(
            sections is [var best, ..] ? best : Invader(integrator) is { } invader ? Entry(integrator, invader) : null, integrator, steps);
    }

    /// <summary>One return. A return is given up after that many steps, or once the trajectory has plainly stopped.</summary>
    public Task<Segment> PoincareReturn(Integrator integrator, double patience) =>
        Section is null ? integrator.GoRound(Period) : Return(integrator, patience);

    // A species too scarce to act that is growing, so that the present calm will end.
    private static int? Invader(Integrator integrator) => integrator.Dynamics.ChartedRates(integrator.Y, integrator.Parameters)
        .Select((rate, i) =>
            rate > 0 && integrator.Dynamics.IsLogarithmic(i) && integrator.Y[i] < Precision.Double.NegligibleLog ? i : (int?)null)
        .FirstOrDefault(state => state is not null);

    // Whether a species rose by as much as an invader has to.
    private static bool HasRecovered(ModelDynamics dynamics, Segment segment) =>
        segment.Low.Where((low, i) => dynamics.IsLogarithmic(i) && low - segment.End[i] < Precision.Double.NegligibleLog).Any();

    private static Crossing Entry(Integrator integrator, int invader) => new(invader, integrator.Peak[invader] - Thresholds.FadedDepth);

    // Null unless the trajectory gets to the section.
    private static async Task<ReturnMap?> Through(Crossing? section, Integrator integrator, double steps)
    {
        if (section is null || integrator.Halt is not null)
            return null;
        var returnMap = new ReturnMap(section, double.PositiveInfinity);
        return (await returnMap.PoincareReturn(integrator, 4 * steps)).Arrived && integrator.Halt is null ? returnMap : null;
    }

    private async Task<Segment> Return(Integrator integrator, double patience)
    {
        double lastStep = integrator.Steps + Math.Max(patience, InvaderPatience);
        bool IsBack(Segment part) => part.End[Section!.Value.State] == Section.Value.Level;
        var segment = await integrator.Go(Section, LongestReturn * integrator.Time, patience);

        // An invader that has just arrived is no longer scarce, and the next is not yet growing.
        for (var latest = segment; !IsBack(segment) && integrator.Halt is null && integrator.Steps < lastStep;
            segment = segment.Then(latest))
        {
            if (Invader(integrator) is null && !HasRecovered(integrator.Dynamics, latest))
                break;
            latest = await integrator.Go(Section, LongestReturn * integrator.Time, lastStep - integrator.Steps);
        }
        return IsBack(segment) ? segment : segment with { Arrived = false };
    }
}
