using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;
using EcoEpiGpu.Models.Expressions;
using static EcoEpiGpu.Structure.ModelStructure;

namespace EcoEpiGpu.Structure;

internal enum Purpose
{
    /// <summary>The long run, in which clocks and counters play no part.</summary>
    Verdicts,

    /// <summary>The value of every state at a given time.</summary>
    Trajectories,

    /// <summary>The growth of a rare infection, for R0. The last parameter is a factor on the new infections.</summary>
    Invasion,
}

/// <summary>Writes the equations that are integrated, from a model's structure and what is assumed of a cell.</summary>
internal sealed class Reduction(ModelStructure structure, Assumptions assumed, Purpose purpose)
{
    /// <summary>The date from which a verdict counts time.</summary>
    public static Expr Epoch { get; } = Expr.Variable("time origin");

    private Equations Equations => structure.Model.Equations;

    private bool IsForVerdicts => purpose == Purpose.Verdicts;

    // A trajectory has no parameter for a clock's start, so there such a clock stays the state that it was written as.
    private bool KeepsClocks => purpose == Purpose.Trajectories && structure.Phased.Length > 0;

    private Infection? Rare => purpose == Purpose.Invasion ? structure.Infection : null;

    /// <summary>With the differences rewritten, and every switch as it was written; and the surfaces that still need a guard.</summary>
    public (OdeModel Model, InvariantSurface[] Unguarded) Exact() => Differences.Apply(
        StateSwitches.WithPlainTests(DelayedStates.Append(WithSigns(Rare is null ? Selected() : Linearised(Rare)), structure)),
        Rare is null ? structure.Surfaces.All : [], KeepsClocks ? assumed.WithoutDifferences() : assumed);

    public OdeModel Build()
    {
        var (model, unguarded) = Exact();
        var shaken = structure.IsListed || assumed.IsTrial ? [] : Stages.Shaken(model);
        model = model with { Roles = [.. model.States.Select((_, i) => shaken.Contains(i) ? Role.Stage : RoleOf(model, i))] };
        if (IsForVerdicts && !assumed.IsTrial)
        {
            Event Guard(InvariantSurface surface) => surface.DigitsLost(model.States.First(state => surface.Height.DependsOn(state)));
            var falls = model.Counters.Select((i, k) =>
                Counters.Falling(model.Domain, Equations.States[i], model.Noise.Without(model.Rates[model.Size + k])[0]));
            model = model with { Events = [.. falls.OfType<Event>(), .. unguarded.Select(Guard)] };
        }

        if (structure.Model.Solver.FixedStep is null && Equations.Kind.Can(Ability.Ramps))
            model = StateSwitches.Soften(model, () => [.. model.States.Select(SizeOf)]);
        model = StateSwitches.SlideAtZero(model);
        for (int i = 0; i < model.Kept.Length; i++)
            model = model.Roles[i] == Role.Held ? new Overdraft(model, i, Equations, Timed).Stopped() : model;
        return IsForVerdicts && Forcing.IsIn(model) ? FromEpoch(model) : model;
    }

    private Expr[] Timed(Expr[] formulas) => KeepsClocks ? formulas : structure.WithoutClocks(formulas);

    private static OdeModel FromEpoch(OdeModel model)
    {
        static Expr[] Shifted(params Expr[] formulas) => Traversal.Substitute(formulas, [Equations.Time], [Equations.Time + Epoch]);
        return model with
        {
            Parameters = [.. model.Parameters, Epoch],
            Rates = Shifted(model.Rates),
            Pulses = [.. model.Pulses.Select(pulse => pulse.With(Shifted).WithTrigger(Shifted))],
            Events = [.. model.Events.Select(happening => happening with { Condition = Shifted(happening.Condition)[0] })],
        };
    }

    private OdeModel Selected()
    {
        int[] counters = IsForVerdicts ? [.. structure.Counters.Where(i => assumed[i] == Premise.None)] : [];
        bool IsKept(int i) => !IsForVerdicts || (Array.IndexOf(counters, i) < 0 && Array.IndexOf(structure.Clocks, i) < 0);
        int[] kept = [.. Enumerable.Range(0, Equations.States.Length).Where(IsKept)];
        var rates = KeepsClocks ? Equations.Rates : structure.Rates;
        Expr[] states = Pick(Equations.States, kept), averaged = IsForVerdicts ? Timed(structure.Averaged) : [];

        // In discrete time each generation adds its value to the sum.
        var (flowing, jumping) = Equations.Kind.TimeScale.Apportion(Equations.AsSeen(averaged));
        var added = jumping.FirstOrDefault(Functions.Vector(averaged.Length, _ => 0));
        return new OdeModel
        {
            Kept = kept,
            States = states,
            Rates = [.. Pick(rates, kept), .. Pick(rates, counters), .. flowing],
            Pulses =
            [
                .. (KeepsClocks ? Equations.Pulses : structure.Pulses).Select(pulse => pulse.With(after =>
                    [.. Pick(after, kept), .. counters.Select(i => Increment(after[i], Equations.States[i])), .. added])),
            ],
            Kind = Equations.Kind,
            Noise = Equations.Noise,
            Initial = Pick(Equations.Initial, kept),
            Risks = Timed(Equations.Noise.Watched(structure.Model.Solver.Until ?? 0)),
            Counters = counters,
            Domain = structure.Domain,
            Totals = kept.Length == structure.Core.Length ? structure.Totals : structure.Totals.Among(states),
            Parameters = IsForVerdicts ? [.. Equations.Axes, .. structure.Phases] : Equations.Axes,
        };
    }

    private OdeModel Linearised(Infection infection)
    {
        int[] kept = [.. structure.Core.Union(infection.States).Order()];
        return new OdeModel
        {
            Kept = kept,
            States = Pick(Equations.States, kept),
            Rates = Pick(infection.InvasionRates, kept),
            Pulses = [.. infection.InvasionPulses.Select(pulse => pulse.With(after => Pick(after, kept)))],
            Kind = Equations.Kind,
            Noise = Equations.Noise,
            Initial = Pick(Equations.Initial, kept),
            Counters = [],
            Domain = structure.Domain,
            Totals = new ConservedTotals([], [], structure.Domain),
            Parameters = [.. Equations.Axes, .. structure.Phases, Infection.Factor],
        };
    }

    // One state that can go negative may take others with it, so this repeats until no more do. Where nothing is ever held
    // at zero, each can wait to be seen to cross.
    private OdeModel WithSigns(OdeModel model)
    {
        bool IsGiven(int i) => Rare?.States.Contains(i) == true ? true
            : structure.IsListed ? !structure.Model.ListsAsSpecies(i)
            : assumed[i] is Premise.Signed or Premise.Crosses || (assumed[i] == Premise.None && Array.IndexOf(structure.Core, i) < 0);
        var domain = model.Domain with { Signed = [.. model.States.Where((_, k) => IsGiven(model.Kept[k]))] };
        bool Follows(Expr state, int k) => Array.IndexOf(domain.Signed, state) < 0 && !IsHeld(model.Kept[k]) && (assumed.IsTrial
            ? !(model with { Domain = domain }).StaysNonNegative(k)
            : structure.Model.File.HoldsAtZero != false && Populations.HasSignedInflow(domain, state, model.Rates[k]));
        while (!structure.IsListed && model.States.Where(Follows).ToArray() is { Length: > 0 } more)
            domain = domain with { Signed = [.. domain.Signed, .. more] };
        return model with { Domain = domain };
    }

    private bool IsHeld(int state) => assumed[state] is Premise.Held or Premise.Emptied;

    private Role RoleOf(OdeModel model, int i)
    {
        var state = model.States[i];
        return !model.IsSpecies(state) ? Role.Signed
            : i >= model.Kept.Length || Array.Exists(model.Constraints, sum => sum.Total == state) ? Role.Species
            : IsHeld(model.Kept[i]) ? Role.Held
            : model.StaysNonNegative(i) ? Role.Species
            : Stages.Is(model, i) ? Role.Stage
            : assumed.IsTrial ? Role.Held
            : Role.Watched;
    }

    // A state that starts at 0 borrows the size of the largest.
    private Expr SizeOf(Expr state)
    {
        var starts = Traversal.Substitute(
            Equations.Initial, Equations.Starts, [.. structure.Model.Starts.Points[0].Select(value => (Expr)value)]);
        Expr largest = Functions.Largest(starts.Select(Functions.Abs)), borrowed = Functions.Select(largest > 0, largest, 1);
        return Array.IndexOf(Equations.States, state) is >= 0 and var i && Functions.Abs(starts[i]) is var own
            ? Functions.Select(own > 0, own, borrowed)
            : borrowed;
    }
}
