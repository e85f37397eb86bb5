namespace EcoEpiGpu.Models;

/// <summary>What some kinds of model cannot have, or cannot be asked. <see cref="ModelKind"/> says which, and why.</summary>
internal enum Ability
{
    // In a model file.
    Pulses,
    Triggers,
    Noise,
    ChoiceOfMethod,
    DelayInJump,
    ChoiceOfSteps,
    StatedPeriod,

    // In the engine.
    SinglePrecision,
    WholeStepsOnly,
    HiddenDistances,
    Ramps,
    SwitchesInTime,
    TrialFromInterruption,

    // In an analysis.
    Equilibria,
    SlidingEquilibria,
    Nullclines,
    Proofs,
    R0,
    SeasonalR0,
    CycleBranches,
    CycleCurves,
    HopfCurvesFromFolds,
}
