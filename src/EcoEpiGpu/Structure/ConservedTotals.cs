using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Graph.Symbolic;

namespace EcoEpiGpu.Structure;

/// <summary>
/// The weighted sums of the states that never change, such as S + I + R or nutrient + algae/yield: the combinations of the rates
/// in which every term cancels. Each makes every equilibrium one of a line.
/// </summary>
internal sealed class ConservedTotals
{
    /// <summary>A weight this much smaller than the largest of its total is zero.</summary>
    private const double NoWeight = 1e-12;

    /// <summary>The search for totals with no negative weight can grow exponentially, and stops at this many.</summary>
    private const int MostCombinations = 500;

    private readonly HashSet<Expr> compartments = [];
    private readonly Expr[] states, axes;
    private Tape? weights;

    public ConservedTotals(Expr[] states, Expr[] rates, Domain domain)
    {
        (this.states, axes) = (states, domain.Axes);
        var basis = Cancelling(rates, domain);
        Weights = [.. basis.Select(total => Tidy(total, domain))];
        if (basis.Count == 0)
            return;
        foreach (double[] total in NonNegative([.. basis.Select(total => Array.ConvertAll(total, weight => weight.Value))]))
            compartments.UnionWith(states.Where((_, i) => total[i] > 0));
    }

    private ConservedTotals(ConservedTotals source, Expr[] states)
    {
        (this.states, axes, compartments) = (states, source.axes, source.compartments);
        Weights = Array.ConvertAll(source.Weights, total =>
            Array.ConvertAll(states, state => Array.IndexOf(source.states, state) is >= 0 and var i ? total[i] : Expr.Zero));
    }

    /// <summary>For each total, the weight of each state, over the axes.</summary>
    public Expr[][] Weights { get; }

    /// <summary>Whether some total has more than one state. A state with the rate 0 is a total by itself.</summary>
    public bool Mixes => Array.Exists(Weights, total => total.Count(weight => weight != Expr.Zero) > 1);

    /// <summary>
    /// Combines totals, in place, so that each has weight 1 on a state of its own that the others lack. Returns those states, taken
    /// from the candidates, with -1 for a total that they cannot carry.
    /// </summary>
    public static int[] Reduce(double[][] totals, int[] candidates)
    {
        var pivots = new int[totals.Length];
        foreach (var (k, total) in totals.Index())
        {
            int pivot = pivots[k] = candidates.Any(i => Math.Abs(total[i]) > NoWeight) ? candidates.MaxBy(i => Math.Abs(total[i])) : -1;
            if (pivot < 0)
                continue;
            double weight = total[pivot];
            for (int i = 0; i < total.Length; i++)
                total[i] /= weight;
            foreach (double[] other in totals.Where(other => other != total))
            {
                double share = other[pivot];
                for (int i = 0; i < total.Length; i++)
                    other[i] -= share * total[i];
            }
        }
        return pivots;
    }

    /// <summary>Whether a state is part of a total with no negative weight, which bounds it.</summary>
    public bool IsCompartment(Expr state) => compartments.Contains(state);

    /// <summary>The same totals, in a longer list of states.</summary>
    public ConservedTotals Among(Expr[] more) => new(this, more);

    /// <summary>The weights in a cell.</summary>
    public double[][] At(ReadOnlySpan<double> point) => Weights.Length == 0 ? [] : [.. WeightTape.Evaluate(point).Chunk(states.Length)];

    /// <summary>The same, one total after another.</summary>
    public void At(ReadOnlySpan<double> point, Span<double> all) => WeightTape.Evaluate(point, all);

    private Tape WeightTape => weights ??= new Tape(axes, [.. Weights.SelectMany(total => total)]);

    // Starts from every state by itself, and gives up one combination for each kind of term that has to cancel.
    private static List<Weight[]> Cancelling(Expr[] rates, Domain domain)
    {
        // if(c, a, b) is b + [c]·(a - b), which lets a branch cancel against a term outside it.
        rates = Traversal.Rewrite(rates, (node, x) => node.Op == Op.Select ? x[2] + (Functions.Select(x[0], 1, 0) * (x[1] - x[2])) : null);
        var algebra = new Expansion();
        var kinds = algebra.OverOneDenominator(Array.ConvertAll(rates, algebra.Of)).Numerators
            .SelectMany((rate, i) => rate.GroupBy(atom => domain.Varies(algebra[atom])).Select(group => new Occurrence(i, group)))
            .GroupBy(occurrence => occurrence.Group.Product, Polynomial.Alike);
        var basis = new List<Weight[]>();
        for (int i = 0; i < rates.Length; i++)
            basis.Add([.. rates.Select((_, j) => j == i ? Weight.One : Weight.Zero)]);

        // Terms of a single rate rule out the most for the least work.
        var ordered = kinds.Where(kind => kind.Count() == 1).Concat(kinds.Where(kind => kind.Count() > 1));
        foreach (var kind in ordered.TakeWhile(_ => basis.Count > 0))
        {
            var nets = basis.ConvertAll(total => kind.Aggregate(Weight.Zero, (net, term) => total[term.State] == Weight.Zero
                ? net
                : net.Plus(total[term.State], Weight.Of(term.Group.Coefficient, algebra, domain))));
            int pivot = nets.FindIndex(net => net != Weight.Zero);
            if (pivot < 0)
                continue;
            for (int k = pivot + 1; k < basis.Count; k++)
            {
                if (nets[k] != Weight.Zero && nets[k].Over(nets[pivot].Negated) is var share)
                    basis[k] = [.. basis[k].Select((weight, i) => weight.Plus(share, basis[pivot][i]))];
            }
            basis.RemoveAt(pivot);
        }
        basis.RemoveAll(total => !Array.TrueForAll(total, weight => double.IsFinite(weight.Value)));
        return basis;
    }

    // The largest weight becomes 1, and one that is the same in every cell becomes a number.
    private static Expr[] Tidy(Weight[] total, Domain domain)
    {
        var largest = total.Aggregate((a, b) => Math.Abs(b.Value) > (1 + NoWeight) * Math.Abs(a.Value) ? b : a);
        Expr[] scaled = [.. total.Select(weight => weight.Formula / largest.Formula)];
        double[] here = domain.AtGenericPoint(scaled), there = domain.AtGenericPoint(scaled, 1);
        static bool Same(double a, double b) => Math.Abs(a - b) <= NoWeight * Math.Abs(a);
        return [.. scaled.Select((weight, i) =>
            !Same(here[i], there[i]) ? weight : Same(here[i], Math.Round(here[i])) ? Math.Round(here[i]) : here[i])];
    }

    // Farkas's algorithm. Each total starts with weight 1 on a state that the others lack, so only sums of them need be tried.
    private static List<double[]> NonNegative(List<double[]> totals)
    {
        for (int i = 0; totals.Count > 0 && i < totals[0].Length; i++)
        {
            var sums = from positive in totals.Where(total => total[i] > 0)
                       from negative in totals.Where(total => total[i] < 0)
                       select positive.Zip(negative, (p, n) => Net(p / positive[i], n / -negative[i])).ToArray();
            totals = [.. totals.Where(total => total[i] >= 0).Concat(sums).Take(MostCombinations)];
        }
        return totals;
    }

    private static double Net(double a, double b) => Math.Abs(a + b) <= NoWeight * Math.Abs(a) ? 0 : a + b;

    private sealed record Occurrence(int State, Polynomial.Group Group);

    /// <summary>A formula of the axes. Whether it is 0 is read from its value in a generic cell, beside what cancelled in that.</summary>
    private sealed class Weight(Expr formula, double value, double gross)
    {
        public static readonly Weight Zero = new(0, 0, 0), One = new(1, 1, 1);

        public Expr Formula => formula;

        public double Value => value;

        public Weight Negated => new(-formula, -value, gross);

        private double Gross => gross;

        public static Weight Of(Polynomial coefficient, Expansion algebra, Domain domain)
        {
            var formula = algebra.ToExpr(coefficient);
            var gross = Functions.Sum(coefficient.Terms.Select(term => term.Gross * Functions.Abs(algebra.ToExpr(term.Part(_ => true)))));
            double[] values = formula.IsConstant && gross.IsConstant ? [formula.Value, gross.Value]
                : domain.AtGenericPoint([formula, gross]);
            return new Weight(formula, values[0], values[1]);
        }

        /// <summary>This plus a product.</summary>
        public Weight Plus(Weight a, Weight b)
        {
            double sum = value + (a.Value * b.Value), all = gross + (a.Gross * Math.Abs(b.Value)) + (Math.Abs(a.Value) * b.Gross);
            return double.IsFinite(sum) && Math.Abs(sum) <= Polynomial.Rounding * all ? Zero
                : new(formula + (a.Formula * b.Formula), sum, all);
        }

        public Weight Over(Weight divisor) => new(formula / divisor.Formula, value / divisor.Value, gross / Math.Abs(divisor.Value));
    }
}
