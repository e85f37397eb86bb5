using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Methods;

/// <summary>Puts the end of a noisy step back where the equations keep it. Over a long path the steps' errors would add up.</summary>
internal static class Confinement
{
    /// <summary>Before a denominator underflows, every logarithm below the first of these is raised by the second.</summary>
    private const double Liftable = -150, Lift = 100;

    /// <summary>A pool is balanced if it changes by less than the first share in a step, and is then moved by at most the second.</summary>
    private const double Slow = 0.1, MostMoved = 0.02;

    /// <summary>With no species below zero, each pool balanced, and each total at its value.</summary>
    /// <param name="field">Whose coordinates and time are those at which the step began.</param>
    /// <param name="y">Where it ended.</param>
    /// <param name="h">Its length.</param>
    /// <param name="totals">The values of the field's.</param>
    /// <param name="peak">Of each coordinate.</param>
    public static Expr[] Of(VectorField field, Expr[] y, Expr h, Expr[] totals, Expr[] peak)
    {
        y = [.. y.Select((value, i) => field.Kinds[i] == StateKind.Absorbing ? Select(value <= VectorField.Trace, 0, value) : value)];
        var x = Vector(y.Length, i => field.ValueOf(i, y[i]));

        // One of Newton's steps towards a weighted sum, in which all parts move alike.
        void Move(Expr[] weights, Expr total, Func<Expr, Expr> limit)
        {
            var sizes = Vector(y.Length, i => field.IsSpecies(i) ? x[i] : peak[i]);
            var share = limit((total - Dot(weights, x)) / (Sum(weights.Select((weight, i) => Abs(weight) * sizes[i])) + VectorField.Trace));
            Expr Change(int i) => weights[i] == Expr.Zero ? 0 : Select(weights[i] < 0, -share, Select(weights[i] > 0, share, 0));
            y = Vector(y.Length, i => y[i] + (Change(i) * (field.Kinds[i] == StateKind.Logarithmic ? 1 : sizes[i])));
            x = Vector(y.Length, i => x[i] + (Change(i) * sizes[i]));
        }

        // What leaves one state must reach the next exactly, or a population that turns over fast and renews itself slowly would leak.
        // A logarithm breaks that, and the trapezium rule on each pool restores it.
        var (time, before) = (field.Charted.Time, Vector(y.Length, i => field.ValueOf(i, field.Charted.States[i])));
        Expr[] first = field.Natural.At(field.Natural.Rates, before, time), last = field.Natural.At(field.Natural.Rates, x, time + h);
        foreach (int[] pool in field.Kinds.Contains(StateKind.Logarithmic) ? field.Noise!.Pools : [])
        {
            var weights = Vector(y.Length, i => pool.Contains(i) ? 1 : 0);
            Expr size = Dot(weights, before), flow = Dot(weights, first), isSlow = h * Abs(flow) < Slow * size;
            Move(weights, size + (0.5 * h * (flow + Dot(weights, last))), share => Select(isSlow, Clamp(share, -MostMoved, MostMoved), 0));
        }
        foreach (var (weights, total) in field.Totals.Zip(totals).Where(pair => pair.First.Count(weight => weight != Expr.Zero) > 1))
            Move(weights, total, share => share);
        return y;
    }

    /// <summary>
    /// What to add to each coordinate. Species that die out together in x/(x + y) act by their ratio alone, which this keeps.
    /// </summary>
    public static Expr[] Lifts(VectorField field, Expr[] y)
    {
        var vanishes = Any(field.Charted.At(field.Denominators, y, field.Charted.Time)
            .Select(size => (Abs(size) < Thresholds.VanishingDenominator) & (Abs(size) > 0)));
        return Vector(y.Length, i => field.Kinds[i] == StateKind.Logarithmic ? Select(vanishes & (y[i] < Liftable), Lift, 0) : 0);
    }
}
