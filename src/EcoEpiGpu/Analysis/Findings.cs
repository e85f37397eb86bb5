using EcoEpiGpu.Input;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;
using EcoEpiGpu.Reference;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Analysis;

/// <summary>One thing that was understood of a model.</summary>
/// <param name="Kind">Such as <c>species</c> or <c>conserved total</c>.</param>
/// <param name="Subject">The state or the formula.</param>
/// <param name="Reason">Why, and what follows from it.</param>
internal sealed record Finding(string Kind, string Subject, string Reason);

/// <summary>A model's structure, in a user's words.</summary>
internal static class Findings
{
    public static IEnumerable<Finding> Of(Model model) =>
    [
        .. model.States.Select((_, i) => OfState(model, i)), .. Totals(model.Structure), .. Surfaces(model), .. Switches(model.Structure),
        .. Time(model), .. Delays(model), .. DelayedTotal(model.Structure), .. Noises(model),
    ];

    /// <summary>The weights of a total, as a sum of the states.</summary>
    public static string Sum(IEnumerable<string> states, IEnumerable<Expr> weights) =>
        Notation.Of(Functions.Sum(weights.Zip(states, (weight, state) => weight * Expr.Variable(state))));

    private static Finding OfState(Model model, int i)
    {
        var (structure, presumptions, name) = (model.Structure, model.Presumptions, model.States[i]);
        var tried = presumptions.Tried;
        string Where(Func<Assumptions, bool> holds) => tried.All(holds) ? "" : "in some cells, ";
        bool Has(Premise premise) => tried.Any(one => one[i] == premise);
        if (structure.Clocks.Contains(i))
            return new("clock", name, "its rate is constant, and it acts only through seasons or dates, so it is time");
        if (structure.Counters.Contains(i))
        {
            bool rises = structure.Domain.IsNonNegative(structure.Changes[i]);
            return new("counter", name, $"nothing depends on it, and it {(rises ? "never falls" : "is presumed not to fall")}; "
                + "verdicts leave it out, and give its gain per unit time");
        }
        if (structure.IsListed)
            return model.ListsAsSpecies(i) ? new("species", name, "it is listed under 'species'")
                : new("not a species", name, "it is not listed under 'species'");

        return new(model.IsSpecies[i] ? "species" : "not a species", name,
            Has(Premise.Signed) ? $"{Where(one => one[i] == Premise.Signed)}it starts below zero, or at rest with everything at zero"
            : Has(Premise.Crosses) ? $"{Where(one => one[i] == Premise.Crosses)}it crosses zero and lives on there"
            : tried.Any(one => !presumptions.IsSpecies(one, i))
                ? $"{Where(one => !presumptions.IsSpecies(one, i))}all that flows into it takes either sign"
            : Has(Premise.Emptied) ? $"presumed: {Where(one => one[i] == Premise.Emptied)}it is driven through zero, and has then died out"
            : model.Equations.Noise.IsPresent && presumptions.RoleOf(tried[0], i) == Role.Stage
                ? "only noise on a flow can take it below zero, where it is followed as written"
            : tried.Any(one => presumptions.RoleOf(one, i) != Role.Species)
                ? "presumed: it starts non-negative, and no trajectory tried goes below zero"
            : "it starts non-negative, and its equation keeps it so");
    }

    private static IEnumerable<Finding> Totals(ModelStructure structure) => structure.Totals.Weights.Select(weights =>
        new Finding("conserved total", Sum(structure.Core.Select(i => structure.Model.States[i]), weights), "its gains and losses cancel"));

    private static IEnumerable<Finding> Surfaces(Model model) =>
        from surface in model.Structure.Surfaces.All.Index()
        let sides = model.Presumptions.Tried.Select(one => one.SideOf(surface.Index)).Where(side => side != Side.Ignored).ToArray()
        where sides.Length > 0
        let height = sides[0] == Side.Below ? Notation.Opposite(surface.Item.Height) : surface.Item.Height
        select new Finding("difference", Notation.Of(height), sides.All(side => side == Side.On)
            ? "it starts at zero, and the equations keep it so; rounding is not allowed to move it"
            : "it can come near zero but not cross it; a trough is followed to any depth, or else the cell is undecided");

    private static IEnumerable<Finding> Switches(ModelStructure structure) =>
        from node in Traversal.InOrder(structure.Rates)
        where node.Op is Op.Less or Op.LessOrEqual or Op.Equal && structure.Model.Equations.AtRest([node])[0]
            .DependsOn(structure.Model.Equations.States)
        select new Finding("switch in state", Notation.Of(node), "a trajectory that is pressed against it slides along it");

    private static IEnumerable<Finding> Delays(Model model) => model.Equations.Delays.Select(delay => new Finding(
        "delay", $"delay({model.States[delay.State]}, {delay.Written})",
        $"before t = 0, {model.States[delay.State]} is {model.File.History.Find(model.States[delay.State])?.Value.Text ?? "its start"}"));

    private static IEnumerable<Finding> Noises(Model model) =>
        from name in model.File.Wiener.Names
        let moved = model.States.Where((_, i) => model.Equations.Rates[i].DependsOn(Noise.VariableOf(name))).ToArray()
        select new Finding("noise", name, moved.Length == 0 ? "it is in no equation, or times 0"
            : $"white, in Itô's sense; it moves {string.Join(", ", moved)}");

    private static Finding[] DelayedTotal(ModelStructure structure) => !structure.HasDelayedTotal ? []
        : [new("conserved total", "with the delay", "what leaves comes back after a delay, so each attractor is one of a family")];

    private static IEnumerable<Finding> Time(Model model)
    {
        var season = ModelDynamics.SeasonOfLastCell(model);
        string where = model.Axes.Count > 0 ? " in the last cell" : "";
        string what = model.Kind.Laws;
        if (season.Date > 0)
            yield return new(
                "date", $"t = {Numbers.Rounded(season.Date)}", $"the last one-off change{where}; verdicts are about what follows");
        if (model.TimeScale.Note is { } note)
            yield return new("time", model.TimeScale.Name, note);
        if (season.IsForcing(model))
            yield return new("period", Numbers.Rounded(season.Period), $"the least after which the {what} repeat{where}");
        if (double.IsNaN(season.Period))
            yield return new("period", "none", $"the {what} depend on t and never repeat{where}, so there is no verdict");

        const int Shown = 6;
        string[] moments =
            [.. season.FirstSwitches(Shown + 1).Select((next, k) => k == Shown ? "..." : Numbers.Rounded(Math.Max(0, next.Before)))];
        if (moments.Length > 0)
            yield return new("switch in time", $"t = {string.Join(", ", moments)}", $"a step ends on each{where}, so no pulse is missed");
    }
}
