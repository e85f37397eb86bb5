using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;
using EcoEpiGpu.Reference;
using EcoEpiGpu.Structure;

namespace EcoEpiGpu.Analysis.Equilibria;

/// <summary>
/// The equations that hold at rest, with exact derivatives: one for each state, then one for each conserved total. A species'
/// equation is per head, so that its own absence is not a root. In discrete time a rate is the change in a generation.
/// Safe to share between threads.
/// </summary>
internal sealed class Balance
{
    /// <summary>An absent species is given this value, which takes the limit of terms such as xy/(x + y).</summary>
    private const double Vanished = 1e-100;

    /// <summary>Anything smaller is what a vanished species, or its square root, leaves of a term that is truly zero.</summary>
    private const double Residue = 1e-45;

    /// <summary>The typical size of a share of the time.</summary>
    private const double ShareScale = 0.3;

    private readonly OdeModel exact;
    private readonly Tape equations;
    private readonly Lazy<Tape> axisSlopes;
    private readonly Tape rates;
    private readonly Tape laws;
    private readonly Lazy<Tape> map;

    /// <summary>Of the <see cref="AnalysedModel"/>.</summary>
    public Balance(Model whole)
        : this(AnalysedModel.Of(whole), [])
    {
    }

    private Balance(Model model, Switch[] switches, int generations = 1)
    {
        var source = (Model = model).Equations;
        exact = StateSwitches.SlideAtZero(
            new Reduction(model.Structure, model.Presumptions.Common.Assumed.WithoutDifferences(), Purpose.Trajectories).Exact().Model);
        var remembering = exact.Rates[..source.States.Length];
        (Delayed, Spectrum, Generations) = (new DelayedSlopes(source, remembering), RestSpectrum.Of(model), generations);
        if (model.Kind.Has(Feature.Delays))
            exact = exact with { States = source.States, Rates = source.AtRest(remembering) };

        Expr[] shares = Functions.Vector(switches.Length, k => Expr.Variable($"share {k}")), states = [.. source.States, .. shares];
        var blended = switches.Zip(shares).Aggregate(exact.Rates, (sofar, next) => next.First.Blend(sofar, next.Second));
        bool isMap = model.Kind.Has(Feature.Generations);
        Expr[] written = isMap ? Iterate(exact, generations) : [.. blended, .. switches.Select(threshold => threshold.Height)];
        Rates = isMap ? [.. written.Zip(states, ModelStructure.Increment)] : written;
        RatesWithPast = model.Kind.Has(Feature.Delays) ? remembering : Rates;
        Scales = [.. exact.Domain.Typical, .. shares.Select(_ => ShareScale)];
        IsSpecies = [.. model.IsSpecies, .. shares.Select(_ => false)];
        var totals = exact.Totals.Weights
            .Concat(exact.Constraints.Select(sum => Derivative.Jacobian([sum.Sum(exact.States)], exact.States)[0]));
        Laws = [.. totals.Select(Expr[] (law) => [.. law, .. shares.Select(_ => Expr.Zero)])];
        laws = new Tape(source.Axes, [.. Laws.SelectMany(law => law)]);
        var start = Traversal.Substitute(source.Initial, source.Starts, [.. model.Starts.Points[0].Select(value => (Expr)value)]);
        Expr[] all =
        [
            .. Rates.Select((rate, i) => IsSpecies[i] ? PerHead(rate, states[i]) : rate),
            .. Laws.Select(law => Functions.Sum(start.Select((value, i) => law[i] * (states[i] - value)))),
        ];
        // A vanished species must fail the test of whether any is left.
        all = Traversal.Rewrite(all, (node, _) => TestsPresence(node) ? node.B > Vanished : null);

        Inputs = [.. states, .. source.Axes];
        Expr[] Slopes(Expr[] functions, Expr[] variables) => [.. Derivative.Jacobian(functions, variables).SelectMany(row => row)];
        equations = new Tape(Inputs, [.. all, .. Slopes(all, states)]);
        axisSlopes = new(() => new Tape(Inputs, Slopes(all, source.Axes)));
        rates = new Tape(Inputs, [.. Rates, .. Slopes(written, states)]);
        map = new(() => new Tape(Inputs, isMap ? written : states));
        Count = all.Length;
    }

    public Model Model { get; }

    public RestSpectrum Spectrum { get; }

    /// <summary>How many generations of a map are taken as one.</summary>
    public int Generations { get; }

    /// <summary>The eigenvalue of a disturbance that stays as it is.</summary>
    public double Still => Model.TimeScale.Grain;

    /// <summary>For each state.</summary>
    public bool[] IsSpecies { get; }

    public Expr[] Rates { get; }

    /// <summary>With any delayed states as they were written.</summary>
    public Expr[] RatesWithPast { get; }

    public DelayedSlopes Delayed { get; }

    /// <summary>The states, then the axes.</summary>
    public Expr[] Inputs { get; }

    public int Size => Scales.Length;

    /// <summary>How many equations there are.</summary>
    public int Count { get; }

    /// <summary>Each state's order of magnitude, going by the starts.</summary>
    public double[] Scales { get; }

    /// <summary>The weights of each conserved total, over the axes. Its value is that of the first start.</summary>
    public Expr[][] Laws { get; }

    /// <summary>How many numbers <see cref="Evaluate"/> gives.</summary>
    public int Outputs => Count * (1 + Size);

    /// <summary>The balance on some switches. Each adds a state, the share of the time spent above it, whose rate is its height.</summary>
    public Balance On(Switch[] switches) => new(Model, switches);

    /// <summary>The balance of a map over several generations. Its roots are the points of the cycles with that period.</summary>
    public Balance Over(int generations) => new(Model, [], generations);

    /// <summary>Where a state is after the least time that can pass.</summary>
    public double[] Next(double[] state, double[] point) => map.Value.Evaluate([.. state, .. point]);

    /// <summary>Whether a node asks if any of a species is left.</summary>
    public bool TestsPresence(Expr node) =>
        node.Op == Op.Less && node.A == Expr.Zero && exact.States.Contains(node.B) && exact.IsSpecies(node.B);

    /// <summary>The <see cref="Laws"/> in a cell.</summary>
    public double[][] LawsAt(double[] point) => Laws.Length == 0 ? [] : [.. laws.Evaluate(point).Chunk(Size)];

    /// <summary>The change in a state that counts as large, at that value.</summary>
    public double Unit(int i, double value) => IsSpecies[i] ? value : Math.Abs(value) + Scales[i];

    /// <summary>Where <see cref="Evaluate"/> puts the derivative of an equation by a state.</summary>
    public int Slope(int equation, int state) => Count + (equation * Size) + state;

    /// <summary>Each equation's residual, then its derivatives by the states.</summary>
    public void Evaluate(ReadOnlySpan<double> state, ReadOnlySpan<double> point, Span<double> outputs)
    {
        Span<double> inputs = stackalloc double[Inputs.Length];
        Fill(state, point, inputs);
        equations.Evaluate(inputs, outputs);
        if (!state.Contains(0))
            return;
        foreach (ref double output in outputs)
            output = Math.Abs(output) < Residue ? 0 : output;
    }

    /// <summary>Each equation's derivatives by the axes, row by row.</summary>
    public double[] AxisSlopes(double[] state, double[] point)
    {
        Span<double> inputs = stackalloc double[Inputs.Length];
        Fill(state, point, inputs);
        return axisSlopes.Value.Evaluate(inputs);
    }

    /// <summary>
    /// The rates, then the flow's or the map's Jacobian by rows. Absent species are exactly 0, so a slope may be NaN. A rate that holds 0/0
    /// takes its limit.
    /// </summary>
    public double[] RatesAndJacobian(double[] state, double[] point)
    {
        double[] values = rates.Evaluate([.. state, .. point]);
        if (!values.AsSpan(0, Size).Contains(double.NaN))
            return values;
        Span<double> inputs = stackalloc double[Inputs.Length];
        Fill(state, point, inputs);
        foreach (var (i, limit) in rates.Evaluate(inputs).Take(Size).Index().Where(rate => double.IsNaN(values[rate.Index])))
            values[i] = Math.Abs(limit) < Residue ? 0 : limit;
        return values;
    }

    /// <summary>The largest difference between two states, each in its own unit.</summary>
    public double Distance(double[] a, double[] b)
    {
        double distance = 0;
        for (int i = 0; i < a.Length; i++)
            distance = a[i] == b[i] ? distance : Math.Max(distance, Math.Abs(a[i] - b[i]) / Unit(i, Math.Max(a[i], b[i])));
        return distance;
    }

    private static Expr[] Iterate(OdeModel model, int generations) => Enumerable.Repeat(model.Pulses[0].After, generations)
        .Aggregate((sofar, next) => Traversal.Substitute(next, model.States, sofar));

    private Expr PerHead(Expr rate, Expr species)
    {
        // Multiplied out, an iterated map has too many terms.
        if (Generations > 1)
            return rate / species;
        var (growth, feed) = new PerCapita(exact.Domain, species).Split(rate);
        return feed == Expr.Zero ? growth : growth + (feed / species);
    }

    private void Fill(ReadOnlySpan<double> state, ReadOnlySpan<double> point, Span<double> inputs)
    {
        for (int i = 0; i < state.Length; i++)
            inputs[i] = state[i] == 0 && IsSpecies[i] ? Vanished : state[i];
        point.CopyTo(inputs[state.Length..]);
    }
}
