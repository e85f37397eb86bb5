using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>
/// The thorough pass, for any model: it follows one trajectory lap by lap until there is evidence for a verdict or the
/// budget is spent. It finishes what the kernels leave, and on the reference path it does everything.
/// </summary>
internal sealed class Inquiry
{
    /// <summary>The steps in which a section is first looked for, and that a lap may first take. They double on each failure.</summary>
    private const double FirstPatience = 256;

    /// <summary>The laps before the first search for a cycle. Later searches come at double the count.</summary>
    private const int FirstSearch = 4;

    /// <summary>Most cycles are found before this many laps, and so never pay for the tangent equation.</summary>
    private const int LapsBeforeTangent = 64;

    /// <summary>With no verdict after this many laps the tolerance is tightened anyway, which lets a long cycle close.</summary>
    private const int LapsBeforeTightening = 3000;

    /// <summary>Only so many laps are remembered, which bounds the memory.</summary>
    private const int MostLaps = 8192;

    /// <summary>A lap that swings less than this may be the last of a spiral.</summary>
    private const double QuietSwing = 1e-2;

    private readonly ModelDynamics dynamics;
    private readonly Walker walker;
    private readonly Season season;
    private readonly RestTest rest;
    private int nextSearch = FirstSearch;

    private Inquiry(ModelDynamics dynamics, Walker walker)
    {
        this.dynamics = dynamics;
        this.walker = walker;
        season = walker.Season;
        rest = new RestTest(dynamics, walker);
    }

    /// <summary>The verdict on a journey, of which some steps may already be behind.</summary>
    public static async Task<Verdict> Judge(IFlow flow, ModelDynamics dynamics, Leg journey, long steps = 0)
    {
        var walker = new Walker(flow, dynamics, journey, steps);
        if (double.IsNaN(walker.Season.Period))
            return Reasons.Undecided(Reasons.Aperiodic);
        if (walker.MaxStep > walker.Season.MaxStep)
            return Reasons.Undecided(Reasons.Of(Status.StepTooLong));

        double date = walker.Season.Date;
        if (date > 0)
        {
            var (after, taken, early) = await Prelude.Run(flow, dynamics, journey, steps);
            if (early is not null)
                return early;
            walker = new Walker(flow, dynamics, after, taken);
        }
        var verdict = await new Inquiry(dynamics, walker).Run();
        return verdict with { Time = date + walker.Time, Steps = walker.Steps, Gain = walker.Season.CountersRepeat ? verdict.Gain : [] };
    }

    private async Task<Verdict> Run()
    {
        for (double patience = FirstPatience; ;)
        {
            if (walker.Halt == Status.Escaped)
                return new Verdict(Regime.Unbounded);
            if (!season.IsPeriodic && !(walker.Halt >= Status.Event) && await rest.Examine() is { } atRest)
                return atRest;
            if (walker.Halt == Status.Vanishing)
                VanishingRatio.Lift(dynamics, walker);
            if (walker.Halted is { } halted)
                return halted;

            long before = walker.Steps;
            var course = season.IsPeriodic ? Course.Stroboscopic(season.Period) : await Course.Scout(dynamics, walker, patience / 4);
            if (course is not null && await Follow(course, patience) is { } verdict)
                return verdict;
            // Scouting that ran out of time, not of steps, is covering ground quickly enough.
            patience *= walker.Steps - before >= patience / 2 ? 2 : 1;
        }
    }

    // Null when the trajectory no longer comes back to the section.
    private async Task<Verdict?> Follow(Course course, double patience)
    {
        var laps = new List<Stretch>();
        walker.Tangent = null;
        while (await course.Lap(walker, patience) is { Arrived: true } lap && walker.Halt is null)
        {
            laps.Add(lap);
            if (Heteroclinic.IsSlowing(laps) && await Heteroclinic.Judge(dynamics, walker, laps) is { } heteroclinic)
                return heteroclinic;
            if (!season.IsPeriodic && laps.Count % FirstSearch == 0 && new Gauge(dynamics, lap, walker.Peak).Swing < QuietSwing
                && await rest.Examine() is { } atRest)
                return atRest;
            if (laps.Count == LapsBeforeTangent)
                walker.Tangent = dynamics.Field.FirstTangent(walker.Y, walker.Peak);
            if (laps.Count == LapsBeforeTightening)
                walker.Tighten();
            if (laps.Count >= nextSearch && await Search(course, laps) is { } verdict)
                return verdict;
        }
        walker.Tangent = null;
        return null;
    }

    private async Task<Verdict?> Search(Course course, List<Stretch> laps)
    {
        nextSearch = Math.Min(Aperiodic.NextCount(laps.Count), MostLaps);
        var recurrence = Recurrence.Find(dynamics, walker.Peak, laps, course);
        if (Aperiodic.Judge(dynamics, walker, laps, recurrence) is { } aperiodic)
        {
            if (!walker.Tighten())
                return aperiodic;
            nextSearch = (int)(laps.Count * (1 + Thresholds.Confirmation));
        }
        if (recurrence.IsPromising)
        {
            var search = new CycleSearch(dynamics, walker, course, recurrence.Lag);
            if (await search.Run() is { } found)
                return found;
            if (search.LapsSkipped > laps.Count)
            {
                search.Commit();
                laps.Clear();
                walker.Tangent = null;
            }
        }
        if (laps.Count >= MostLaps)
            laps.RemoveRange(0, MostLaps / 2);
        return null;
    }
}
