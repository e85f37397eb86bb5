using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Verdicts;

/// <summary>The name by which a program knows each of the <see cref="Reasons"/>.</summary>
internal static class ReasonCodes
{
    // A reason may begin with a state's name, so it is known by its end.
    private static readonly (string Code, string Ending)[] All =
    [
        ("no-period", "or else use until"), ("unstable-rest", Reasons.UnstableRest), ("unstable-cycle", Reasons.UnstableCycle),
        ("on-threshold", Reasons.OnThreshold), ("fed-though-extinct", Reasons.FedThoughExtinct),
        ("mean-out-of-range", Reasons.MeanOutOfRange), ("fading-cycle", Reasons.FadingCycle), ("slight-cycle", Reasons.SlightCycle),
        ("bad-start", Reasons.BadStart), ("overflow", Reasons.Overflow), ("aperiodic-in-plane", Reasons.AperiodicInPlane),
        ("neutral-sliding", Reasons.NeutralSliding), ("broken-total", Reasons.BrokenTotal), ("crossed-surface", Reasons.CrossedSurface),
        ("unproven-rest", Reasons.UnprovenRest), ("digits-lost", Reasons.DigitsLost("")), ("out-of-time", Reasons.Of(Status.OutOfTime)),
        ("out-of-steps", Reasons.Of(Status.OutOfSteps)), ("step-too-long", Reasons.Of(Status.StepTooLong)),
        ("escaped", Reasons.Of(Status.Escaped)), ("too-deep", Reasons.Of(Status.TooDeep)), ("history-full", Reasons.Of(Status.HistoryFull)),
        ("grazing", Reasons.Of(Status.Grazing)), ("piling-up", Reasons.Of(Status.PilingUp)),
        ("unsteady", Reasons.Unsteady), ("step-dependent", Reasons.StepDependent), ("nearly-lost", Reasons.NearlyLost),
        ("by-chance", Reasons.ByChance), ("wanders", Reasons.Wanders), ("too-many-switches", Reasons.TooManySwitches),
        ("vanishing-denominator", Reasons.Of(Status.Vanishing)), ("stalled", Reasons.Of(Status.Stalled)),
    ];

    /// <summary>"other" for the words of an earlier release.</summary>
    public static string Of(string reason) => Array.Find(All, one => reason.EndsWith(one.Ending, StringComparison.Ordinal)).Code ?? "other";
}
