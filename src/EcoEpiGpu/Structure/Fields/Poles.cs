using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Structure.Fields;

/// <summary>
/// Divisions by a species that can reach zero. Parasites that die at the rate P/H per head die with their last host, and the
/// quotient 0/0 that is left is 0.
/// </summary>
internal sealed class Poles
{
    private readonly OdeModel model;
    private readonly Expr[] divisors = [];
    private readonly List<(int Host, int Dependent)> pairs = [];

    public Poles(OdeModel model, bool[] reachesZero)
    {
        this.model = model;
        Expr[] collapsing = [.. model.States.Where((_, i) => reachesZero[i])];
        if (collapsing.Length == 0)
            return;
        divisors = Array.FindAll(
            Vanishing(model.Rates, [.. model.States.Where(model.IsSpecies)]), divisor => divisor.DependsOn(collapsing));
        foreach (var host in collapsing.Where(state => divisors.Any(divisor => divisor.DependsOn(state))))
        {
            double[] rates = model.Domain.AtGenericPoint(Traversal.Substitute(model.Rates[..model.Size], [host], [0]));
            pairs.AddRange(Enumerable.Range(0, model.Size)
                .Where(i => double.IsNegativeInfinity(rates[i]) && model.States[i] != host && !model.IsFree(i))
                .Select(i => (model.IndexOf(host), i)));
        }
    }

    /// <summary>Each names the species that must go.</summary>
    public IEnumerable<Event> Events => pairs.Select(pair =>
        new Event(EventKind.Pole, model.States[pair.Dependent], (model.States[pair.Host] <= 0) & (model.States[pair.Dependent] > 0)));

    public static Expr[] Divisors(Expr[] rates) =>
        [.. Traversal.InOrder(rates).Where(node => node.Op == Op.Divide).Select(node => node.B).Distinct()];

    /// <summary>The divisors that are 0 when all of those species are.</summary>
    public static Expr[] Vanishing(Expr[] rates, Expr[] species)
    {
        var all = Divisors(rates);
        var atZero = Traversal.Substitute(all, species, [.. species.Select(_ => Expr.Zero)]);
        return [.. all.Where((divisor, k) => atZero[k] == Expr.Zero && !divisor.IsConstant)];
    }

    public bool IsDependent(int state) => pairs.Count > 0 && pairs.Exists(pair => pair.Dependent == state);

    /// <summary>The expressions, with a value where such a divisor is 0.</summary>
    public Expr[] Defined(Expr[] expressions) => divisors.Length == 0 ? expressions : Traversal.Rewrite(expressions, (node, operands) =>
        node.Op == Op.Divide && divisors.Contains(node.B)
            ? operands[0] / Select(Equal(operands[1], 0), VectorField.Trace, operands[1])
            : null);
}
