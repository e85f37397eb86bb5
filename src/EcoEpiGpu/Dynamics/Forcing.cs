using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;

namespace EcoEpiGpu.Dynamics;

/// <summary>How the equations of one cell depend on time.</summary>
/// <param name="Period">Infinite if they do not; NaN if they never repeat.</param>
/// <param name="MaxStep">The longest step that cannot jump over a season.</param>
internal readonly record struct Season(double Period, double MaxStep)
{
    public static Season None => new(double.PositiveInfinity, double.PositiveInfinity);

    public bool IsPeriodic => double.IsFinite(Period);
}

/// <summary>Finds the period of a model's forcing from its <c>sin</c>, <c>cos</c> and <c>mod</c> terms, cell by cell.</summary>
internal sealed class Forcing
{
    /// <summary>Frequencies whose ratio needs a larger denominator than this are taken to have no common period.</summary>
    private const int LargestDenominator = 400;

    /// <summary>How exactly a ratio of frequencies must be rational, and how exactly the equations must repeat.</summary>
    private const double Exactness = 1e-9;

    private const int StepsPerSmoothPeriod = 8;

    /// <summary>A pulse narrower than the period over this can be missed; <c>max_step</c> covers that.</summary>
    private const int StepsPerSwitchedPeriod = 128;

    private const int SampledTimes = 24;

    /// <summary>The equations are looked at this share of the time before and after each date that they name.</summary>
    private const double BesideDate = 1e-6;

    /// <summary>The equations are also looked at with the species this much scarcer, where a trickle of immigrants shows.</summary>
    private const double Scarce = 1e-100;

    /// <summary>Before a cell counts as unforced, it is looked at over twelve decades of time, in steps of 5%.</summary>
    private static readonly double[] AllTimes = [.. Enumerable.Range(0, 570).Select(k => 1e-3 * Math.Pow(1.05, k))];

    private readonly Tape periods;
    private readonly Tape dates;
    private readonly Tape rates;
    private readonly double[][] states;
    private readonly bool switches;

    public Forcing(Model model)
    {
        var equations = model.Equations;
        var timed = Traversal.Dependents(equations.Rates, [Equations.Time]);
        var nodes = Traversal.InOrder(equations.Rates).FindAll(timed.Contains);
        IsPresent = equations.Rates.Any(timed.Contains);
        switches = equations.Rates.Any(rate => Ramps.Switches(rate, [Equations.Time]));

        Expr[] found = equations.ForcingPeriod is { } given ? [given] :
        [
            .. nodes.Where(node => node.Op is Op.Sin or Op.Cos or Op.Floor)
                .Select(node => (node.Op == Op.Floor ? 1 : 2 * Math.PI) / Functions.Abs(Derivative.Of([node.A], Equations.Time)[0]))
                .Where(period => !period.DependsOn([.. equations.States, Equations.Time])),
        ];
        periods = new Tape(equations.Axes, found);
        dates = new Tape(equations.Axes, Dates(nodes, equations.States));
        rates = new Tape([.. equations.States, Equations.Time, .. equations.Axes], equations.Rates);
        states = [model.Probes.Typical, [.. model.Probes.Typical.Select((x, i) => model.IsSpecies[i] ? Scarce * x : x)]];
    }

    /// <summary>Whether time appears in the equations at all.</summary>
    public bool IsPresent { get; }

    public Season At(double[] point)
    {
        if (!IsPresent)
            return Season.None;
        double[] terms = Array.FindAll(periods.Evaluate(point), period => period > 0 && double.IsFinite(period));
        double maxStep = terms.DefaultIfEmpty(double.PositiveInfinity).Min() / (switches ? StepsPerSwitchedPeriod : StepsPerSmoothPeriod);
        double common = terms.Length == 0 ? 1 : terms.Aggregate(CommonMultiple);

        // Spread over the period, and then over many decades, where a one-off switch or a trend would show.
        double span = double.IsNaN(common) ? terms.Max() : common;
        int count = switches ? 8 * SampledTimes : SampledTimes;
        double[] phases = [.. Enumerable.Range(1, count).Select(k => span * (k * 0.6180339887498949 % 1))];
        double[] later = [1, 7, 100, 1e3, 1e4, 1e5];
        bool Repeats(double shift, int samples) => phases.Take(samples).All(t => Same(t, t + shift, point));

        double[] events =
        [
            .. from date in dates.Evaluate(point)
               where date > 0 && date < later[^1] * span
               from side in new[] { -BesideDate, BesideDate }
               select date * (1 + side),
        ];
        if (phases.Concat(events).Concat(AllTimes.Select(k => k * span)).All(t => Same(0, t, point)))
            return Season.None;
        if (terms.Length == 0 || double.IsNaN(common) || !later.All(k => Repeats(k * common, k == 1 ? count : 2))
            || !events.All(t => Same(t, t + (later[^1] * common), point)))
        {
            return new Season(double.NaN, maxStep);
        }

        // Terms such as cos(pi*t)^2 or abs(sin(t)) repeat twice as often as their sine does.
        while (common > maxStep && Repeats(common / 2, count))
            common /= 2;
        return new Season(common, maxStep);
    }

    // When each comparison such as t > 20 flips. A one-off intervention can be too brief for any sample to fall in it.
    private static Expr[] Dates(List<Expr> timed, Expr[] states) =>
    [
        .. from node in timed
           where node.Op is Op.Less or Op.LessOrEqual && !node.DependsOn(states)
           let gap = node.A - node.B
           let pace = Derivative.Of([gap], Equations.Time)[0]
           where !pace.DependsOn(Equations.Time)
           select -gap.Substitute(Equations.Time, 0) / pace,
    ];

    private static double CommonMultiple(double a, double b)
    {
        double longer = Math.Max(a, b), shorter = Math.Min(a, b);
        for (int turns = 1; turns <= LargestDenominator; turns++)
        {
            double others = turns * longer / shorter;
            if (Math.Abs(others - Math.Round(others)) < Exactness * others)
                return turns * longer;
        }
        return double.NaN;
    }

    // Rounding in a late time shifts the phase, which the factor allows for.
    private bool Same(double early, double late, double[] point) => states
        .SelectMany(state => rates.Evaluate([.. state, early, .. point]).Zip(rates.Evaluate([.. state, late, .. point])))
        .All(pair => !(Math.Abs(pair.First - pair.Second) > 100 * Exactness * (Math.Abs(pair.First) + Math.Abs(pair.Second))));
}
