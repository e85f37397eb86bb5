using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;

namespace EcoEpiGpu.Structure;

/// <summary>
/// What a model's equations are, by algebra: its clocks, counters, conserved totals and invariant surfaces. The kernels, the reference
/// path and the analysis all read it. What can differ from cell to cell is left to <see cref="Assumptions"/>. Immutable.
/// </summary>
internal sealed class ModelStructure
{
    private readonly bool[] wasNegative;

    public ModelStructure(Model model)
    {
        Model = model;
        var (states, initial) = (model.Equations.States, model.Equations.Initial);
        int[] all = [.. Enumerable.Range(0, states.Length)], unlisted = [.. all.Where(i => !model.ListsAsSpecies(i))];
        int[] remembered = [.. model.Equations.Delays.Select(delay => delay.State)];
        wasNegative = [.. all.Select(i => SweepChecks.PastOf(model, i).Any(value => value < 0))];
        bool IsSigned(int i) => IsListed || wasNegative[i] || Array.TrueForAll(model.Sample, origin => origin.Start[i] < 0);
        Domain = new Domain(model) { Signed = [.. unlisted.Where(IsSigned).Select(i => states[i])] };

        var pulses = model.Equations.Pulses;
        Expr[] formulas = [.. model.Equations.Rates, .. pulses.SelectMany(pulse => pulse.After.Where((after, i) => after != states[i]))];
        Expr[] triggers = [.. pulses.SelectMany(pulse => pulse.Trigger)];
        bool IsPulsed(int i) => Array.Exists(pulses, pulse => pulse.After[i] != states[i]);
        Clocks = [.. Without(unlisted, remembered)
            .Where(i => !IsPulsed(i) && Structure.Clocks.Is(states[i], model.Equations.Rates[i], [.. formulas, .. triggers], Domain))];
        Phased = [.. Clocks.Where(i => initial[i].DependsOn(model.Equations.Starts))];
        Phases = [.. Phased.Select(i => Expr.Variable($"phase {i}"))];
        Rates = WithoutClocks(model.Equations.Rates);
        Expr Dated(Expr after, Expr every) =>
            WithoutClocks([after])[0] is var timed && timed != after ? Dates.Exact(timed, every, states) : after;
        Pulses = Array.ConvertAll(pulses, pulse =>
            pulse.With(after => Array.ConvertAll(after, formula => Dated(formula, pulse.Every))).WithTrigger(WithoutClocks));
        Expr Added(int k, int i) => IsPulsed(i) ? Increment(Pulses[k].After[i], states[i]) : 0;
        Changes = [.. all.Select(i => Rates[i] + Functions.Sum(Pulses.Select((_, k) => Expr.Variable($"pulse {k}") * Added(k, i))))];

        int[] timeless = Without(all, Clocks);
        var totals = new ConservedTotals(Pick(states, timeless), Pick(Changes, timeless), Domain);
        var rising =
            Without(unlisted, [.. Clocks, .. remembered]).Where(i => Pulses.Select((_, k) => Added(k, i)).All(Domain.IsNonNegative));
        int[] counters = Structure.Counters.Among(rising, states, [.. Changes, .. triggers], Domain, totals);
        // With no other state, a counter's growth is all that there is to say.
        Counters = counters.Length < timeless.Length ? counters : [];
        Core = Without(timeless, Counters);
        Totals = Counters.Length == 0 ? totals : new ConservedTotals(Pick(states, Core), Pick(Changes, Core), Domain);

        HasDelayedTotal = remembered.Length > 0
            && new ConservedTotals(Pick(states, Core), model.Equations.AtRest(Pick(Changes, Core)), Domain).Weights.Length
                > Totals.Weights.Length;

        // A pulse or a noise can carry a trajectory across a surface that its flow keeps to.
        int[] bounded = pulses.Length == 0 && !model.Equations.Noise.IsPresent ? Core : [];
        Surfaces = new InvariantSurfaces(model, Pick(states, bounded), Pick(Rates, bounded), Domain);
        Doubtful = IsListed ? [] : [.. Core.Where(i => !Populations.StaysNonNegative(Domain, states[i], Rates[i], Pulses, i))];
        Averaged = model.Solver.Until is null || model.Equations.Noise.IsPresent ? Averages.In(this) : [];
        Infection = model.File.Infected is { Count: > 0 } && model.Kind.Can(Ability.R0) ? new Infection(this) : null;
    }

    public Model Model { get; }

    /// <summary>Whether the file has a <c>species</c> line, which leaves nothing to presume.</summary>
    public bool IsListed => Model.File.Species is not null;

    public Domain Domain { get; }

    /// <summary>Of every state, with each clock written in terms of time.</summary>
    public Expr[] Rates { get; }

    /// <summary>Likewise.</summary>
    public Pulse[] Pulses { get; }

    /// <summary>
    /// All that changes each state: its rate, plus what each pulse adds times a variable that stands for that pulse. What cancels in these
    /// is conserved, and a state that is in none of them acts on nothing.
    /// </summary>
    public Expr[] Changes { get; }

    public int[] Clocks { get; }

    /// <summary>The clocks that do not start alike throughout a cell.</summary>
    public int[] Phased { get; }

    /// <summary>A variable for the start of each of those.</summary>
    public Expr[] Phases { get; }

    public int[] Counters { get; }

    /// <summary>The states that a verdict is about: neither clocks nor counters.</summary>
    public int[] Core { get; }

    /// <summary>Those that may be presumed to be species, because algebra cannot say.</summary>
    public int[] Doubtful { get; }

    /// <summary>Among <see cref="Core"/>.</summary>
    public ConservedTotals Totals { get; }

    /// <summary>Whether a further sum is conserved if what is under way in a delay is counted, as with a fixed time of immunity.</summary>
    public bool HasDelayedTotal { get; }

    public bool HasMixingTotal => Totals.Mixes || HasDelayedTotal;

    public InvariantSurfaces Surfaces { get; }

    /// <summary>The parts of the outputs that are averaged, along an attractor or over noisy paths. See <see cref="Averages"/>.</summary>
    public Expr[] Averaged { get; }

    /// <summary>Null unless the file lists infected states.</summary>
    public Infection? Infection { get; }

    public static Expr[] Pick(Expr[] all, int[] some) => Functions.Vector(some.Length, k => all[some[k]]);

    /// <summary>What a pulse adds to a state, written without that state if it can be.</summary>
    public static Expr Increment(Expr after, Expr state) =>
        Derivative.Of([after], state)[0] == Expr.One && !StateSwitches.Switches(after, [state])
            ? after.Substitute(state, 0)
            : after - state;

    /// <summary>Writes each clock in terms of time.</summary>
    public Expr[] WithoutClocks(Expr[] expressions)
    {
        var equations = Model.Equations;
        Expr Reading(int i) =>
            (Array.IndexOf(Phased, i) is >= 0 and var k ? Phases[k] : equations.Initial[i]) + (equations.Rates[i] * Equations.Time);
        return Traversal.Substitute(expressions, Pick(equations.States, Clocks), [.. Clocks.Select(Reading)]);
    }

    /// <summary>What can be assumed of a trajectory before it has begun.</summary>
    public Assumptions AssumptionsAt(Origin origin) => AssumptionsAt(origin.Point, origin.Start, null);

    /// <summary>The same, with nothing allocated if they turn out to be the likely ones.</summary>
    public Assumptions AssumptionsAt(ReadOnlySpan<double> point, ReadOnlySpan<double> start, Assumptions? likely)
    {
        Span<char> premises = stackalloc char[start.Length], sides = stackalloc char[Surfaces.All.Count];
        Surfaces.FindSides(point, start, sides);
        bool isEmpty = Doubtful.Length > 0;
        foreach (int i in IsListed ? [] : Core)
        {
            premises[i] = (char)(start[i] < 0 || wasNegative[i] ? Premise.Signed : Premise.None);
            isEmpty &= start[i] == 0;
        }

        // Where all is zero and would stay so, nothing suggests a population: this is an oscillator left at its origin.
        foreach (int i in isEmpty && StaysEmpty(point.ToArray()) ? Doubtful : [])
            premises[i] = (char)Premise.Signed;
        return likely is not null && premises.SequenceEqual(likely.Premises) && sides.SequenceEqual(likely.Sides) ? likely
            : new Assumptions(new string(premises), new string(sides));
    }

    private bool StaysEmpty(double[] point) => Core.All(i => Domain.InCell(AtZero(Changes[i]), point) == Expr.Zero);

    private Expr AtZero(Expr rate) =>
        Traversal.Substitute(Model.Equations.AtRest([rate]), Model.Equations.States, Functions.Vector(Rates.Length, _ => 0))[0];

    private static int[] Without(int[] all, int[] some) => [.. all.Where(i => Array.IndexOf(some, i) < 0)];
}
