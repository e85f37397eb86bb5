using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Models;
using EcoEpiGpu.Structure;

namespace EcoEpiGpu.Verdicts;

/// <summary>Why a cell is undecided, and what to change.</summary>
internal static class Reasons
{
    public const string Aperiodic =
        "the equations depend on t but have no period; set forcing_period under [solver] if they do repeat, or else use until";

    public const string UnstableRest = "the trajectory sits on an unstable equilibrium, as from a symmetric start; move the start a little";
    public const string UnstableCycle = "the trajectory stays on an unstable cycle, as from a symmetric start; move the start a little";
    public const string OnThreshold = "a species is so near its threshold that rounding decides its fate; move a parameter a little";
    public const string FedThoughExtinct = "a species seemed to die out although the equations still feed it; lower rtol under [solver]";
    public const string MeanOutOfRange = "a mean came out beyond the range of its state, so the orbit was lost; lower rtol under [solver]";
    public const string FadingCycle =
        "a slight oscillation barely attracts and may be dying away, as on a threshold; move a parameter a little";

    public const string SlightCycle = "it is so near a Hopf point that its cycle is too small to measure; move a parameter a little";

    public const string BadStart = "the start is not a finite number here, or is negative for a species; check [initial]";
    public const string Overflow =
        "a state grew without limit or became NaN; if the step is too long, shorten it or use method = \"dopri5\"";

    public const string AperiodicInPlane =
        "the orbit did not repeat, which is impossible with so few free states; rounding is at work, as in a difference near zero";

    public const string NeutralSliding =
        "it oscillates beside a jump in the equations, with too little damping to tell from none; write the jump as a smooth function";

    public const string BrokenTotal = "a total that the equations conserve was not kept; lower rtol under [solver]";

    public const string CrossedSurface =
        "rounding took the trajectory across a boundary that the equations forbid; give the distance to it an equation of its own";

    public const string UnprovenRest =
        "it has all but stopped, at no equilibrium that can be shown to attract, as on a threshold; move a parameter a little";

    public const string Unsteady =
        "its statistics were not steady within max_steps, as very near a threshold or with no restoring force; "
        + "raise max_steps under [solver]";

    public const string StepDependent =
        "its statistics still change as the step is halved, as with a jump in the equations or hardly any noise; "
        + "lower max_step under [solver]";

    public const string NearlyLost =
        "a species that noise can take to zero comes near it, so it dies out in the end but not yet; map its risk with until";

    public const string ByChance =
        "chance decides who survives, since paths from this start end differently; map the risk of each outcome with until";

    public const string Wanders = "noise carried a state out of range, although nothing makes it grow; see whether anything holds it back";

    public const string TooManySwitches = "the equations switch too often in time for a noisy path; write the switch as a smooth function";

    public static string NoPeriod(Model model) => model.Kind.WhyNot(Ability.StatedPeriod) is { } why
        ? $"{why} within {Periodicity.LargestDenominator} of the longest; round the periods, or else use until"
        : Aperiodic;

    public static string DigitsLost(string state) =>
        $"{state} came so near a bound that rounding decides when it leaves; give the distance to that bound an equation of its own";

    public static string Of(Status status) => status switch
    {
        Status.OutOfTime => "it had not settled by max_time; raise max_time under [solver] if you set it",
        Status.OutOfSteps => "it had not settled within max_steps, as happens very near a bifurcation; raise max_steps under [solver]",
        Status.StepTooLong => "the RK4 step is too long for this cell; shorten step, or use method = \"dopri5\"",
        Status.Escaped => "a state grew without limit",
        Status.TooDeep =>
            "the troughs deepen too fast to follow, as on a very strongly attracting heteroclinic cycle or in growing swings",
        Status.HistoryFull =>
            "the longest delay spans more steps than a history holds, as beside much faster rates; "
            + "shorten it, or raise rtol under [solver]",
        Status.Grazing => "it grazes the threshold of a pulse, so that rounding decides whether the pulse comes; move a parameter a little",
        Status.PilingUp =>
            "its pulses pile up, so that endlessly many would come in a finite time; make each take the states further from the threshold",
        Status.Vanishing => "a denominator in the equations went to zero; check the equations there",
        _ => "the equations gave NaN or changed infinitely fast; look for a root or logarithm of a negative number, or a division by zero",
    };

    public static Verdict Undecided(string reason) => new(Regime.Undecided) { Reason = reason };
}
