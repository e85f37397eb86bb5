using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Files;

namespace EcoEpiGpu.Models;

/// <summary>What a model can have beyond a plain flow.</summary>
internal enum Feature
{
    Generations,
    Pulses,
    Triggers,
    Delays,
    Noise,
}

/// <summary>
/// The one place that says what each kind of model can do. Code asks it for an <see cref="Ability"/>, and words its refusal by the answer.
/// Only code that chooses a part asks for a <see cref="Feature"/>.
/// </summary>
internal sealed class ModelKind(ModelFile file, bool hasDelays = false, bool hasNoise = false)
{
    private static readonly (Ability Lacks, Feature With, string Why)[] Refusals =
    [
        (Ability.Pulses, Feature.Generations,
            "pulses cannot go with discrete time. Write them in the equations, as in if(mod(t, 5) == 0, 0.5*x, x)."),
        (Ability.DelayInJump, Feature.Generations,
            "a delay cannot go with discrete time. Keep the earlier generation as a state, as in Nlast = \"N\"."),
        (Ability.Noise, Feature.Generations, "white noise needs continuous time, and this model has discrete time."),
        (Ability.ChoiceOfSteps, Feature.Generations, "has no meaning in discrete time, where each step is exactly one generation."),
        (Ability.WholeStepsOnly, Feature.Generations, "a map has no flow to step through."),
        (Ability.SwitchesInTime, Feature.Generations, "no switch lies between two generations."),
        (Ability.SlidingEquilibria, Feature.Generations, "a map steps over a switch, and cannot slide on it."),
        (Ability.Nullclines, Feature.Generations,
            "nullclines are not drawn in discrete time, where a trajectory leaps over them. Try `equilibria`."),
        (Ability.Proofs, Feature.Generations, "a proof needs a flow, and this model has discrete time."),
        (Ability.CycleCurves, Feature.Generations,
            "cycles of a map are not followed on two axes, so the curves are those of fixed points only."),
        (Ability.HopfCurvesFromFolds, Feature.Generations, "a map has no Hopf curves."),

        (Ability.Triggers, Feature.Delays, "a pulse that is set off by a condition cannot go with delays. One at set times can."),
        (Ability.Noise, Feature.Delays, "noise cannot go with delays. Write a delay as a chain of stages."),
        (Ability.TrialFromInterruption, Feature.Delays, "a point has no history."),
        (Ability.SinglePrecision, Feature.Delays, "a model with delays needs double precision"),
        (Ability.WholeStepsOnly, Feature.Delays, "steps must end where a jump in the past returns."),
        (Ability.HiddenDistances, Feature.Delays, "a distance would need a history of its own."),
        (Ability.SlidingEquilibria, Feature.Delays, "with delays, rest points on a switch are not looked for."),
        (Ability.Nullclines, Feature.Delays, "with delays a point has no one direction, so there are no nullclines. Try `equilibria`."),
        (Ability.Proofs, Feature.Delays, "a proof needs equations with no delays."),
        (Ability.SeasonalR0, Feature.Delays, "with a delay, R0 needs a disease-free equilibrium and no seasons"),
        (Ability.CycleBranches, Feature.Delays,
            "with delays, cycles are shown only where simulation found them, and their bifurcations are not located."),
        (Ability.CycleCurves, Feature.Delays,
            "with delays the curves are those of equilibria only, and points of codimension two are not located."),
        (Ability.HopfCurvesFromFolds, Feature.Delays, "with delays the roots have no sums in pairs."),

        (Ability.DelayInJump, Feature.Pulses, "a delay cannot stand in a pulse."),
        (Ability.StatedPeriod, Feature.Pulses, "the pulses, and any seasons, have no common period"),
        (Ability.WholeStepsOnly, Feature.Pulses, "steps must end on the pulses."),
        (Ability.Equilibria, Feature.Pulses,
            "a model with pulses has no equilibria to analyse. Take the pulses out, or map it with 'ecoepi sweep'."),
        (Ability.Nullclines, Feature.Pulses, "a model with pulses has no nullclines to draw. Take out the option, or the pulses."),
        (Ability.Proofs, Feature.Pulses, "a proof needs a flow, and this model has pulses."),

        (Ability.SinglePrecision, Feature.Triggers, "a model with pulses at a threshold needs double precision"),
        (Ability.TrialFromInterruption, Feature.Triggers, "a trajectory that stands on a threshold would not cross it again."),
        (Ability.Noise, Feature.Triggers, "noise cannot go with a pulse that is set off by a condition. One at set times can."),

        (Ability.ChoiceOfMethod, Feature.Noise, "has no meaning with noise, whose steps are chosen and checked. 'max_step' limits them."),
        (Ability.SinglePrecision, Feature.Noise, "a model with noise needs double precision"),
        (Ability.Ramps, Feature.Noise, "noise carries a path across a switch, so nothing slides."),
        (Ability.Equilibria, Feature.Noise,
            "a model with noise has no equilibria to analyse. Set the noise to 0, or map it with 'ecoepi sweep'."),
        (Ability.Nullclines, Feature.Noise, "a model with noise has no nullclines to draw. Take out the option, or set the noise to 0."),
        (Ability.Proofs, Feature.Noise, "a proof needs equations with no noise."),
        (Ability.R0, Feature.Noise, "with noise R0 is no threshold; set the noise to 0 for the R0 of the plain equations"),
    ];

    public TimeScale TimeScale => file.TimeScale;

    /// <summary>What the file gives that acts on the states.</summary>
    public string Laws => Has(Feature.Pulses) ? "equations and the pulses" : "equations";

    public bool Has(Feature feature) => feature switch
    {
        Feature.Generations => file.TimeScale == TimeScale.Discrete,
        Feature.Pulses => file.Pulses.Count > 0,
        Feature.Triggers => file.Pulses.Any(pulse => pulse.When is not null),
        Feature.Delays => hasDelays,
        _ => hasNoise,
    };

    public bool Can(Ability ability) => WhyNot(ability) is null;

    /// <summary>Null if it can.</summary>
    public string? WhyNot(Ability ability) => Array.Find(Refusals, refusal => refusal.Lacks == ability && Has(refusal.With)).Why;

    /// <exception cref="InputException">It cannot.</exception>
    public void Require(Ability ability, Location? at = null)
    {
        if (WhyNot(ability) is { } why)
            throw new InputException(why, at);
    }
}
