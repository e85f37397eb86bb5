using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Graph.Symbolic;
using EcoEpiGpu.Models;

namespace EcoEpiGpu.Structure;

/// <summary>Works out, operation by operation, from what date and with what period some functions of time repeat.</summary>
internal sealed class Periodicity
{
    /// <summary>How exactly a ratio of periods must be rational, and two slopes must cancel.</summary>
    public const double Exactness = 1e-9;

    /// <summary>Periods whose ratio needs a larger denominator than this are taken to have no common multiple.</summary>
    public const int LargestDenominator = 400;

    /// <summary>What has not ended by this time is a trend. It is checked up to its square.</summary>
    private const double LatestDate = 1e15;

    private static readonly Repetition Irregular = new(double.NaN, double.NaN);

    private readonly Dictionary<Expr, Repetition> repetitions = new() { [Equations.Time] = new(1, 0) };

    /// <param name="signals">Over time alone.</param>
    public Periodicity(Expr[] signals)
    {
        Eventual = Traversal.Rewrite(signals, (node, operands) => operands.Length == 0 ? null : Settled(Expr.Make(node.Op, operands)));
        Period = Eventual.Select(RepetitionOf)
            .Aggregate(0.0, (period, repetition) => repetition.Slope == 0 ? CommonMultiple(period, repetition.Period) : double.NaN);
    }

    /// <summary>When the last one-off change is over.</summary>
    public double Date { get; private set; }

    /// <summary>The signals from that date on.</summary>
    public Expr[] Eventual { get; }

    /// <summary>A period of those, perhaps not the least. 0 if they are constant, and NaN if they are not known to repeat.</summary>
    public double Period { get; }

    /// <summary>The shortest period of any sine, cosine or floor in them; infinite if there is none.</summary>
    public double ShortestPeriod(Expr[] signals) => Traversal.InOrder(signals).Where(node => node.Op is Op.Sin or Op.Cos or Op.Floor)
        .Select(node => OwnPeriod(node.Op, RepetitionOf(node.A))).Where(period => period > 0).Append(double.PositiveInfinity).Min();

    private static double OwnPeriod(Op op, Repetition argument) =>
        argument.Slope == 0 ? 0 : (op == Op.Floor ? 1 : Math.Tau) / Math.Abs(argument.Slope);

    /// <summary>Of two periods, where 0 stands for any. NaN if they have none.</summary>
    public static double CommonMultiple(double a, double b)
    {
        double longer = Math.Max(a, b), shorter = Math.Min(a, b);
        for (int turns = 1; turns <= LargestDenominator; turns++)
        {
            double others = turns * longer / shorter;
            if (shorter == 0 || Math.Abs(others - Math.Round(others)) < Exactness * others)
                return turns * longer;
        }
        return double.NaN;
    }

    private static double Net(double a, double b) => Math.Abs(a + b) <= Polynomial.Rounding * Math.Abs(a) ? 0 : a + b;

    // What does not repeat may come to an end, as t > 30 or tanh(t) do, or keep to one branch, as min(t, 30) does.
    private Expr Settled(Expr node)
    {
        if (!double.IsNaN(RepetitionOf(node).Slope))
            return node;
        if (node.Op is Op.Min or Op.Max or Op.Abs)
        {
            var first = Settled(node.Op == Op.Min ? node.A < node.B : node.A > (node.Op == Op.Abs ? 0 : node.B));
            return first.IsConstant ? Functions.Select(first, node.A, node.Op == Op.Abs ? -node.A : node.B) : node;
        }

        var tape = new BoundsTape([node]);
        Bounds From(double date) => tape.Evaluate(_ => new Bounds(date, LatestDate * LatestDate))[0];
        if (From(LatestDate) is not { IsPoint: true, Low: var value } || !double.IsFinite(value))
            return node;
        double early = 0, late = From(0).IsPoint ? 0 : LatestDate;
        while (late - early > Exactness * late && late > 1 / LatestDate)
        {
            double middle = early == 0 ? late / 64 : (early + late) / 2;
            (early, late) = From(middle).IsPoint ? (early, middle) : (middle, late);
        }
        Date = Math.Max(Date, late * (1 + Exactness));
        return !node.IsCondition ? value : value > 0 ? Expr.True : Expr.False;
    }

    private Repetition RepetitionOf(Expr expression)
    {
        if (!repetitions.ContainsKey(expression))
        {
            foreach (var node in Traversal.InOrder([expression]).Where(node => !repetitions.ContainsKey(node)))
                repetitions[node] = node.IsConstant
                    ? new(0, 0)
                    : Combine(node, Array.ConvertAll(node.Operands, operand => repetitions[operand]));
        }
        return repetitions[expression];
    }

    private static Repetition Combine(Expr node, Repetition[] x)
    {
        double period = x.Aggregate(0.0, (common, operand) => CommonMultiple(common, operand.Period));
        double slope = node.Op switch
        {
            Op.Add => Net(x[0].Slope, x[1].Slope),
            Op.Subtract => Net(x[0].Slope, -x[1].Slope),
            Op.Negate => -x[0].Slope,
            Op.Multiply when node.A.IsConstant => node.A.Value * x[1].Slope,
            Op.Divide when node.B.IsConstant => x[0].Slope / node.B.Value,
            Op.Floor => x[0].Slope,
            Op.Sin or Op.Cos => 0,
            Op.Less or Op.LessOrEqual or Op.Equal when Net(x[0].Slope, -x[1].Slope) == 0 => 0,
            _ => Array.TrueForAll(x, operand => operand.Slope == 0) ? 0 : double.NaN,
        };
        period = node.Op is Op.Sin or Op.Cos or Op.Floor ? CommonMultiple(period, OwnPeriod(node.Op, x[0])) : period;
        return double.IsNaN(slope + period) ? Irregular : new Repetition(slope, period);
    }

    /// <summary>A straight line with that slope, plus something with that period. A period of 0 stands for any.</summary>
    private sealed record Repetition(double Slope, double Period);
}
