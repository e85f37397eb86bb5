using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Graph.Symbolic;

namespace EcoEpiGpu.Structure;

/// <summary>Planes that may be invariant. A wrong guess costs only time, since each is then proved or dropped.</summary>
/// <param name="model">Its parameters and starts suggest totals.</param>
/// <param name="states">Those that may be involved.</param>
/// <param name="rates">Of those states.</param>
/// <param name="domain">Of the model.</param>
/// <param name="algebra">Shared with the proofs.</param>
internal sealed class CandidatePlanes(Model model, Expr[] states, Expr[] rates, Domain domain, Expansion algebra)
{
    /// <summary>
    /// Every subset of this many states is tried as the parts of a total. Of more: each alone, all, and runs of neighbours.
    /// </summary>
    private const int MostForSubsets = 6;
    private const int MostForRuns = 24;

    /// <summary>A flow through a plane below this share of the flows around it may be rounding.</summary>
    private const double Vanishing = 1e-9;

    public IEnumerable<Plane> All() => Written().Concat(Factors()).Concat(Totals())
        .Select(polynomial => Plane.Of(polynomial, states, algebra, domain)).OfType<Plane>();

    // Sums that stand as factors, or as whole rates.
    private IEnumerable<Polynomial> Written() => Traversal.InOrder(rates)
        .Where(node => node.Op is Op.Multiply or Op.Divide).SelectMany(node => node.Operands).Concat(rates)
        .Where(node => node.Op is Op.Add or Op.Subtract).Distinct().Select(algebra.Of);

    // Multiplied out, (a - bx)g still shows a - bx beside each kind of term in g.
    private IEnumerable<Polynomial> Factors() => states.SelectMany((state, i) => algebra.Of(rates[i])
        .GroupBy(atom => algebra[atom] != state && domain.Varies(algebra[atom])).Select(group => group.Coefficient));

    // A total less its parts, if nothing flows through that plane at one point of it. The total is 1, a parameter, another state,
    // or what the parts start with; and a part may count in the unit that the equations divide it by.
    private IEnumerable<Polynomial> Totals()
    {
        var equations = model.Equations;
        Expr[] levels = [.. equations.Parameters.Prepend(1).SelectMany(level => new[] { level, -level }).Distinct()];
        Expr[] totals = [.. levels, .. states.Where((state, i) => !Populations.StaysNonNegative(domain, state, rates[i]))];
        Expr[] starts = [.. states.Select(state => equations.Initial[Array.IndexOf(equations.States, state)])];
        Expr[] ones = [.. states.Select(_ => Expr.One)], units = Units();
        var flow = new Flow(states, rates, domain, [.. totals, .. starts, .. units]);
        foreach (int[] parts in Subsets())
        {
            for (int k = 0; k < totals.Length; k++)
            {
                int holder = Array.IndexOf(states, totals[k]);
                if (Array.IndexOf(parts, holder) < 0 && (parts.Length == 1 || flow[totals[k]] > 0)
                    && flow.IsTangent(parts, ones, flow[totals[k]], holder))
                    yield return Difference(totals[k], parts, ones);
            }
            if (parts.Length == 1)
                continue;
            double started = 0;
            foreach (int i in parts)
                started += flow[starts[i]];
            if (flow.IsTangent(parts, ones, started, -1))
                yield return Difference(Functions.Sum(parts.Select(i => starts[i])), parts, ones);
            if (flow.IsTangent(parts, units, 1, -1))
                yield return Difference(1, parts, units);
        }
    }

    private Polynomial Difference(Expr total, int[] parts, Expr[] units) =>
        algebra.Of(total - Functions.Sum(parts.Select(i => states[i] / units[i])));

    private Expr[] Units()
    {
        var quotients = Traversal.InOrder(rates)
            .FindAll(node => node.Op == Op.Divide && node.A.Op == Op.Variable && !domain.Varies(node.B));
        return Array.ConvertAll(states, state => quotients.Find(node => node.A == state)?.B ?? Expr.One);
    }

    private List<int[]> Subsets()
    {
        int n = states.Length;
        var subsets = new List<int[]>();
        for (int bits = 1; n <= MostForSubsets && bits < 1 << n; bits++)
            subsets.Add([.. Enumerable.Range(0, n).Where(i => ((bits >> i) & 1) == 1)]);
        for (int length = 1; n > MostForSubsets && length <= n; length = n > MostForRuns && length < n ? n : length + 1)
            subsets.AddRange(Enumerable.Range(0, n - length + 1).Select(first => Enumerable.Range(first, length).ToArray()));
        return subsets;
    }

    /// <summary>The rates as numbers, in one generic cell.</summary>
    private sealed class Flow
    {
        private readonly Tape rates;
        private readonly double[] typical, inputs, usual, values, outputs;
        private readonly Dictionary<Expr, int> places = [];

        public Flow(Expr[] states, Expr[] rates, Domain domain, Expr[] numbers)
        {
            Expr[] variables = [.. states.Concat(Traversal.InOrder(rates).Where(node => node.Op == Op.Variable)).Distinct()];
            Expr[] all = [.. variables, Expr.One, .. numbers];
            this.rates = new Tape(variables, rates);
            values = domain.AtGenericPoint(all);
            for (int k = 0; k < all.Length; k++)
                places[all[k]] = k;
            (typical, inputs, outputs) = (values[..variables.Length], new double[variables.Length], new double[rates.Length]);
            usual = this.rates.Evaluate(typical);
        }

        public double this[Expr number] => values[places[number]];

        /// <summary>
        /// Whether the parts, scaled to add up to the total, change just as it does. A total that is a state is the holder.
        /// </summary>
        public bool IsTangent(int[] parts, Expr[] units, double total, int holder)
        {
            double sum = 0;
            foreach (int i in parts)
                sum += typical[i] / this[units[i]];
            typical.CopyTo(inputs, 0);
            foreach (int i in parts)
                inputs[i] *= total / sum;
            rates.Evaluate(inputs, outputs);

            double net = holder < 0 ? 0 : -outputs[holder], gross = 0;
            foreach (int i in parts)
            {
                net += outputs[i] / this[units[i]];
                gross += (Math.Abs(outputs[i]) + Math.Abs(usual[i] * total / sum)) / Math.Abs(this[units[i]]);
            }
            return total != 0 && Math.Abs(net) <= Vanishing * gross;
        }
    }
}
