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

    private readonly Tape periods;
    private readonly Tape rates;
    private readonly double[] state;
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
        rates = new Tape([.. equations.States, Equations.Time, .. equations.Axes], equations.Rates);
        state = model.Probes.Typical;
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

        if (phases.All(t => Same(0, t, point)) && later.Concat([1e6, 1e9]).All(k => Same(0, k * span * 1.2345, point)))
            return Season.None;
        if (terms.Length == 0 || double.IsNaN(common) || !later.All(k => Repeats(k * common, k == 1 ? count : 2)))
            return new Season(double.NaN, maxStep);

        // Terms such as cos(pi*t)^2 or abs(sin(t)) repeat twice as often as their sine does.
        while (common > maxStep && Repeats(common / 2, count))
            common /= 2;
        return new Season(common, maxStep);
    }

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
    private bool Same(double early, double late, double[] point) =>
        rates.Evaluate([.. state, early, .. point]).Zip(rates.Evaluate([.. state, late, .. point]))
            .All(pair => !(Math.Abs(pair.First - pair.Second) > 100 * Exactness * (Math.Abs(pair.First) + Math.Abs(pair.Second))));
}
