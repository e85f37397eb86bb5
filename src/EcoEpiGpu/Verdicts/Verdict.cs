using System.Numerics;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu;

/// <summary>Where a trajectory ends up. Lists of numbers are in the order of <see cref="Model.States"/>.</summary>
public sealed record Verdict
{
    private readonly Measures measures = new();

    internal Verdict(Regime regime) => Regime = regime;

    /// <summary>The kind of attractor.</summary>
    public Regime Regime { get; internal init; }

    /// <summary>The species that persist, joined by <c>+</c> in state order. Empty if undecided or unbounded.</summary>
    public string Survivors { get; internal init; } = "";

    /// <summary>The species that die out, joined by <c>+</c> in state order. Empty if undecided or unbounded.</summary>
    public string Extinct { get; internal init; } = "";

    /// <summary>
    /// Each state's time average over the attractor. Empty where there is no attractor. NaN for a clock, and for a counter that goes on
    /// gaining.
    /// </summary>
    public IReadOnlyList<double> Mean { get; internal init; } = [];

    /// <summary>Each state's lowest value on the attractor.</summary>
    public IReadOnlyList<double> Min { get; internal init; } = [];

    /// <summary>Each state's highest value on the attractor.</summary>
    public IReadOnlyList<double> Max { get; internal init; } = [];

    /// <summary>Each state's standard deviation under noise: over time, or under <c>until</c> among the paths. Otherwise empty.</summary>
    public IReadOnlyList<double> StandardDeviation => Evidence?.Deviations ?? [];

    /// <summary>Each counter's long-run gain per unit time, and NaN for the other states. Empty if there is none to give.</summary>
    public IReadOnlyList<double> Gain { get; internal init; } = [];

    /// <summary>The least period of a cycle.</summary>
    public double? Period { get => Known(measures.Period); internal init => measures.Period = value ?? double.NaN; }

    /// <summary>The leading eigenvalue's real part, the leading non-trivial Floquet exponent or the largest Lyapunov exponent.</summary>
    public double? Rate { get => Known(measures.Rate); internal init => measures.Rate = value ?? double.NaN; }

    /// <summary>
    /// The basic reproduction number, on the attractor that the start reaches without the disease. Null if the model lists no infected
    /// states, or for the <see cref="R0Reason"/>.
    /// </summary>
    public double? R0 { get => Known(measures.R0); internal init => measures.R0 = value ?? double.NaN; }

    /// <summary>Why there is no <see cref="R0"/> although the model lists infected states.</summary>
    public string? R0Reason { get; internal init; }

    /// <summary>The share of the cell's starts that end here.</summary>
    public double BasinFraction { get => measures.BasinFraction; internal init => measures.BasinFraction = value; }

    /// <summary>The model time that was integrated.</summary>
    public double Time { get => measures.Time; internal init => measures.Time = value; }

    /// <summary>The steps that were taken.</summary>
    public long Steps { get => measures.Steps; internal init => measures.Steps = value; }

    /// <summary>Why it is undecided, and what to change.</summary>
    public string? Reason { get; internal init; }

    /// <summary>A short name for the <see cref="Reason"/>, such as <c>out-of-steps</c>, which stays when its words change.</summary>
    public string? ReasonCode => Reason is null ? null : ReasonCodes.Of(Reason);

    /// <summary>At rest, leading first. With delays, the rightmost roots. This and the next three are empty in a map's rows.</summary>
    public IReadOnlyList<Complex> Eigenvalues => Evidence?.Eigenvalues ?? [];

    /// <summary>The non-trivial Floquet multipliers of a cycle among its survivors, largest first.</summary>
    public IReadOnlyList<Complex> Multipliers => Evidence?.Multipliers ?? [];

    /// <summary>The long-run growth rate per head of each dying species, and NaN for the other states.</summary>
    public IReadOnlyList<double> InvasionRates => Evidence?.InvasionRates ?? [];

    /// <summary>At rest, the derivative of each equation, a row, by each state. A delayed state counts as the present one.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Jacobian { get; internal init; } = [];

    /// <summary>
    /// What was presumed of a state that reached zero, and how to say otherwise. Null if none did, or if the species are listed.
    /// </summary>
    public string? Presumption { get; internal init; }

    /// <summary>Of the parts of the outputs that are averaged along the attractor. Null at rest, where the state gives them.</summary>
    internal double[]? Averages { get; init; }

    /// <summary>What decided it, where that was kept.</summary>
    internal Evidence? Evidence { get; init; }

    internal Measures Measures { get => measures; init => measures = value; }

    private static double? Known(double number) => double.IsNaN(number) ? null : number;
}
