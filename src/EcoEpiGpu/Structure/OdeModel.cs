using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Models;

namespace EcoEpiGpu.Structure;

internal enum Role
{
    /// <summary>No species: it may take either sign.</summary>
    Signed,

    /// <summary>A species whose rate at zero is never negative.</summary>
    Species,

    /// <summary>A species that is taken not to reach zero, though algebra cannot say so. If it does, that is an event.</summary>
    Watched,

    /// <summary>A species that may be pressed against zero, and is held there.</summary>
    Held,

    /// <summary>One of the <see cref="Stages"/>: a species in name, which is integrated as it is written, below zero too.</summary>
    Stage,
}

internal enum EventKind
{
    ReachesZero,

    /// <summary>A species is at zero, and another, whose rate divides by it, must go with it.</summary>
    Pole,
    CounterFalls,

    /// <summary>A difference that is all rounding error is growing.</summary>
    DigitsLost,
}

/// <summary>Something that a trajectory may do, after which it cannot go on as it was.</summary>
/// <param name="Kind">What.</param>
/// <param name="State">The state that it concerns.</param>
/// <param name="Condition">When.</param>
internal sealed record Event(EventKind Kind, Expr State, Expr Condition);

/// <summary>A relation among the states that the rates were rewritten to keep. It adds a neutral direction that the model lacks.</summary>
/// <param name="Parts">The states that it adds up.</param>
/// <param name="Weights">Of each part.</param>
/// <param name="Total">What they add up to: a number, or a state that only follows them.</param>
internal sealed record Constraint(int[] Parts, Expr[] Weights, Expr Total)
{
    public Expr Sum(Expr[] values) => Functions.Sum(Parts.Select((i, k) => Weights[k] * values[i]));
}

/// <summary>A model's equations as they are integrated, under some <see cref="Assumptions"/>.</summary>
internal sealed record OdeModel
{
    /// <summary>
    /// The index in the model of each of its own states that is integrated. Hidden differences, or delayed states, follow.
    /// </summary>
    public required int[] Kept { get; init; }

    public required Expr[] States { get; init; }

    /// <summary>Of the states, then of the <see cref="Counters"/>, and then the integrands of any <see cref="Averages"/>.</summary>
    public required Expr[] Rates { get; init; }

    /// <summary>Each gives the states, and then what it adds to each of those sums.</summary>
    public required Pulse[] Pulses { get; init; }

    public required ModelKind Kind { get; init; }

    /// <summary>Its variables are in the <see cref="Rates"/>.</summary>
    public required Noise Noise { get; init; }

    /// <summary>As <see cref="Noise.Risks"/>, but conditions.</summary>
    public Expr[] Risks { get; init; } = [];

    /// <summary>Of the states, over the axes and the starts.</summary>
    public required Expr[] Initial { get; init; }

    /// <summary>The index in the model of each counter that is left out, and whose rate is averaged instead.</summary>
    public required int[] Counters { get; init; }

    public required Domain Domain { get; init; }

    /// <summary>Among the kept states.</summary>
    public required ConservedTotals Totals { get; init; }

    /// <summary>
    /// The axes; then the starts of any clocks that differ within a cell; then, for a verdict that involves time, its origin.
    /// </summary>
    public required Expr[] Parameters { get; init; }

    public Role[] Roles { get; init; } = [];

    /// <summary>The value of each hidden state, from the kept ones.</summary>
    public Expr[] Hidden { get; init; } = [];

    /// <summary>The hidden states, if the model has delays. Any past that is given is in the user's terms.</summary>
    public DelayedState[] Delayed { get; init; } = [];

    public bool HasDelayedTotal { get; init; }

    public Constraint[] Constraints { get; init; } = [];

    public Event[] Events { get; init; } = [];

    /// <summary>Whether every attractor is one of a family, because a total of several parts is conserved.</summary>
    public bool HasMixingTotal => Totals.Mixes || HasDelayedTotal;

    /// <summary>The conditions that set pulses off.</summary>
    public Expr[] Triggers => [.. Pulses.SelectMany(pulse => pulse.Trigger)];

    /// <summary>The states that are not delayed.</summary>
    public Expr[] Present => States[..^Delayed.Length];

    /// <summary>With no noise in its rates, and the past taken as the present.</summary>
    public OdeModel AtRest => this with { Rates = Traversal.Substitute(Noise.Without(Rates), States[Present.Length..], Hidden) };

    public int Averaged => Rates.Length - Size - Counters.Length;

    public int Size => States.Length;

    /// <summary>The rates, and what each pulse adds, of the states and then of the counters.</summary>
    public IEnumerable<Expr[]> Changes => Pulses
        .Select(pulse => pulse.After.Select((after, i) => i < Size ? ModelStructure.Increment(after, States[i]) : after).ToArray())
        .Prepend(Rates);

    /// <summary>Whether a state's rate and the pulses all keep it from falling below zero, as far as algebra can prove.</summary>
    public bool StaysNonNegative(int i) => Populations.StaysNonNegative(Domain, States[i], Rates[i], Pulses, i);

    /// <summary>Whether a state is integrated with either sign.</summary>
    public bool IsFree(int i) => Roles[i] is Role.Signed or Role.Stage;

    public int IndexOf(Expr state) => Array.IndexOf(States, state);

    public bool IsSpecies(Expr state) => Array.IndexOf(Domain.Signed, state) < 0;
}
