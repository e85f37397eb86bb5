using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Methods;

/// <summary>Puts the end of a noisy step back where the equations keep it. Over a long path the steps' errors would add up.</summary>
internal static class Confinement
{
    /// <summary>Before a denominator underflows, every logarithm below the first of these is raised by the second.</summary>
    private const double Liftable = -150, Lift = 100;

    /// <summary>With no species below zero, and each total at its value by one of Newton's steps, in which all parts move alike.</summary>
    public static Expr[] Of(VectorField field, Expr[] y, Expr[] totals, Expr[] peak)
    {
        y = [.. y.Select((value, i) => field.Kinds[i] == StateKind.Absorbing ? Select(value <= VectorField.Trace, 0, value) : value)];
        var x = Vector(y.Length, i => field.ValueOf(i, y[i]));
        foreach (var (weights, total) in field.Totals.Zip(totals).Where(pair => pair.First.Count(weight => weight != Expr.Zero) > 1))
        {
            var sizes = Vector(y.Length, i => field.IsSpecies(i) ? x[i] : peak[i]);
            var share = (total - Dot(weights, x)) / (Sum(weights.Select((weight, i) => Abs(weight) * sizes[i])) + VectorField.Trace);
            Expr Change(int i) => weights[i] == Expr.Zero ? 0 : Select(weights[i] < 0, -share, Select(weights[i] > 0, share, 0));
            y = Vector(y.Length, i => y[i] + (Change(i) * (field.Kinds[i] == StateKind.Logarithmic ? 1 : sizes[i])));
            x = Vector(y.Length, i => x[i] + (Change(i) * sizes[i]));
        }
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
