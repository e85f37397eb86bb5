using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>
/// The thorough pass, for any model: it follows one trajectory return by return until there is evidence for a verdict or the
/// budget is spent. It finishes what the kernels leave, and on the reference path it does everything.
/// </summary>
internal sealed class ReferenceClassifier
{
    /// <summary>The steps in which a section is first looked for, and that a return may first take. They double on each failure.</summary>
    private const double FirstPatience = 256;

    /// <summary>The returns before the first search for a cycle. Later searches come at double the count.</summary>
    private const int FirstSearch = 4;

    /// <summary>Most cycles are found before this many returns, and so never pay for the tangent equation.</summary>
    private const int ReturnsBeforeTangent = 64;

    /// <summary>With no verdict after this many returns the tolerance is tightened anyway, which lets a long cycle close.</summary>
    private const int ReturnsBeforeTightening = 3000;

    /// <summary>Only so many returns are remembered, which bounds the memory.</summary>
    private const int MostReturns = 8192;

    /// <summary>A return with a smaller amplitude may be the last of a spiral.</summary>
    private const double QuietAmplitude = 1e-2;

    private readonly ModelDynamics dynamics;
    private readonly Integrator integrator;
    private readonly Season season;
    private readonly ClassifierParts parts;
    private int nextSearch = FirstSearch;

    private ReferenceClassifier(ModelDynamics dynamics, Integrator integrator)
    {
        this.dynamics = dynamics;
        this.integrator = integrator;
        season = integrator.Season;
        parts = ClassifierParts.Of(integrator);
    }

    /// <summary>The verdict on a trajectory, of which some steps may already be behind.</summary>
    public static async Task<Verdict> Judge(IFlow flow, ModelDynamics dynamics, IntegrationInterval trajectory, long steps = 0)
    {
        var integrator = new Integrator(flow, dynamics, trajectory, steps);
        if (double.IsNaN(integrator.Season.Period))
            return Reasons.Undecided(Reasons.NoPeriod(dynamics.Model));
        if (integrator.MaxStep > integrator.Season.MaxStep)
            return Reasons.Undecided(Reasons.Of(Status.StepTooLong));

        double date = integrator.Season.Date;
        if (date > 0)
        {
            if (await OneOffChanges.Pass(integrator) is { } early)
                return early;
            integrator = integrator.GoOnAs(OneOffChanges.After(trajectory, date));
        }
        var verdict = await new ReferenceClassifier(dynamics, integrator).Run();
        verdict = integrator.Season.CountersRepeat ? verdict : verdict with { Gain = [], Averages = null };
        return verdict with { Time = date + integrator.Time, Steps = integrator.Steps };
    }

    private async Task<Verdict> Run()
    {
        for (double patience = FirstPatience; ;)
        {
            if (integrator.Halt == Status.Escaped)
                return new Verdict(Regime.Unbounded);
            if (!season.IsPeriodic && !(integrator.Halt >= Status.Grazing) && await parts.Rest() is { } atRest)
                return atRest;
            if (integrator.Halt == Status.Vanishing)
                parts.Lift();
            if (integrator.Halted is { } halted)
                return halted;

            long before = integrator.Steps;
            var returnMap = season.IsPeriodic
                ? ReturnMap.Stroboscopic(season.Period)
                : await ReturnMap.Scout(dynamics, integrator, patience / 4);
            if (returnMap is not null && await Follow(returnMap, patience) is { } verdict)
                return verdict;
            // Scouting that ran out of time, not of steps, is covering ground quickly enough.
            patience *= integrator.Steps - before >= patience / 2 ? 2 : 1;
        }
    }

    // Null when the trajectory no longer comes back to the section.
    private async Task<Verdict?> Follow(ReturnMap returnMap, double patience)
    {
        var returns = new List<Segment>();
        integrator.Tangent = null;
        while (await returnMap.PoincareReturn(integrator, patience) is { Arrived: true } segment && integrator.Halt is null)
        {
            returns.Add(segment);
            if (await parts.Slowing(returns) is { } heteroclinic)
                return heteroclinic;
            if (!season.IsPeriodic && returns.Count % FirstSearch == 0
                && new Scaling(dynamics, segment, integrator.Peak).Amplitude < QuietAmplitude
                && await parts.Rest() is { } atRest)
                return atRest;
            if (returns.Count == ReturnsBeforeTangent)
                integrator.Tangent = dynamics.Field.FirstTangent(integrator.Y, integrator.Peak);
            if (returns.Count == ReturnsBeforeTightening)
                integrator.Tighten();
            if (returns.Count >= nextSearch && await Search(returnMap, returns) is { } verdict)
                return verdict;
        }
        integrator.Tangent = null;
        return null;
    }

    private async Task<Verdict?> Search(ReturnMap returnMap, List<Segment> returns)
    {
        nextSearch = Math.Min(Aperiodic.NextCount(returns.Count), MostReturns);
        var recurrence = Recurrence.Find(dynamics, integrator.Peak, returns, returnMap);
        if (Aperiodic.Judge(dynamics, integrator, returns, recurrence) is { } aperiodic)
        {
            if (!integrator.Tighten())
                return aperiodic;
            nextSearch = (int)(returns.Count * (1 + Thresholds.Confirmation));
        }
        var (closed, hasMovedOn) = recurrence.IsPromising ? await parts.Close(returnMap, recurrence.Lag, returns.Count) : default;
        if (closed is not null)
            return closed;
        if (hasMovedOn)
        {
            returns.Clear();
            integrator.Tangent = null;
        }
        if (returns.Count >= MostReturns)
            returns.RemoveRange(0, MostReturns / 2);
        return null;
    }
}
