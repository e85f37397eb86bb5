using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Structure;

namespace EcoEpiGpu.Analysis.Equilibria;

/// <summary>
/// The states over which stability is global: the positive orthant, within each conserved total, and with proportions below their whole.
/// A state that can turn negative may have either sign.
/// </summary>
internal sealed class StateSpace
{
    /// <summary>A state within this share of a ceiling is on it.</summary>
    private const double OnIt = 1e-9;

    private readonly Ceiling[] ceilings;
    private readonly Tape ceilingTape;

    public StateSpace(Balance balance)
    {
        Balance = balance;
        var (structure, states) = (balance.Model.Structure, balance.Model.Equations.States);

        // One that is no species stays positive if it does so while all that stay positive do.
        HashSet<int> signed = [.. Enumerable.Range(0, states.Length).Where(i => balance.Model.Sample.Any(origin => origin.Start[i] < 0))];
        for (int before = -1; before < signed.Count;)
        {
            before = signed.Count;
            var domain = structure.Domain with { Signed = [.. signed.Select(i => states[i])] };
            signed.UnionWith(Enumerable.Range(0, states.Length).Where(i =>
                !balance.IsSpecies[i] && !Populations.StaysNonNegative(domain, states[i], structure.Rates[i], structure.Pulses, i)));
        }
        IsSigned = [.. states.Select((_, i) => signed.Contains(i))];

        Expr[] WeightsOf(Plane plane) => [.. states.Select(x => Array.IndexOf(plane.States, x) is >= 0 and var k ? plane.Weights[k] : 0)];
        ceilings =
        [
            .. structure.Surfaces.All.Select(surface => surface.Plane).OfType<Plane>().Where(plane => plane.States.Length > 1)
                .Concat(states.Where(x => structure.Surfaces.IsBound(x, 1)).Select(x => new Plane([x], [1], 1)))
                .Select(plane => new Ceiling(WeightsOf(plane), plane.Level)),
        ];
        ceilingTape = new Tape(balance.Model.Equations.Axes, [.. ceilings.SelectMany(one => one.Weights.Append(one.Level))]);
    }

    public Balance Balance { get; }

    /// <summary>For each state.</summary>
    public bool[] IsSigned { get; }

    /// <summary>
    /// The sums that are proportions of a whole in a cell: no trajectory crosses their level, and the starts and an equilibrium lie below
    /// it. A lone state counts only with the level 1, as a frequency has. Any other level is just a threshold.
    /// </summary>
    public Ceiling[] CeilingsAt(double[] point, double[] equilibrium)
    {
        if (ceilings.Length == 0)
            return [];
        var model = Balance.Model;
        double[][] inside = [equilibrium, .. model.Starts.Points.Select((_, s) => model.InitialAt(point, s))];
        return
        [
            .. from pair in ceilings.Zip(ceilingTape.Evaluate(point).Chunk(equilibrium.Length + 1))
               let ceiling = pair.First with { At = pair.Second }
               where ceiling.At[^1] > 0 && ceiling.At.All(number => number >= 0) && inside.All(x => ceiling.ShareOf(x) < 1 - OnIt)
               select ceiling,
        ];
    }

    public bool Contains(double[] state, Ceiling[] below) =>
        state.Index().All(x => x.Item >= 0 || IsSigned[x.Index]) && below.All(ceiling => ceiling.ShareOf(state) <= 1 + OnIt);
}

/// <summary>A level that Σ weight·state stays below.</summary>
/// <param name="Weights">For each state, over the axes.</param>
/// <param name="Level">Over the axes.</param>
internal sealed record Ceiling(Expr[] Weights, Expr Level)
{
    /// <summary>The weights and then the level, in one cell.</summary>
    public double[] At { get; init; } = [];

    public double ShareOf(double[] state) => state.Zip(At, (x, weight) => x * weight).Sum() / At[^1];
}
