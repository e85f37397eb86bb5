using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;

namespace EcoEpiGpu.Analysis.Equilibria;

/// <summary>The parts of a Jacobian at rest that act only after each of a model's lags.</summary>
internal sealed class DelayedSlopes
{
    private readonly Tape tape;
    private readonly int size;

    /// <param name="equations">Of the model.</param>
    /// <param name="rates">Over the states, the delayed states and the axes.</param>
    public DelayedSlopes(Equations equations, Expr[] rates)
    {
        size = rates.Length;
        IEnumerable<Expr> OfLag(IGrouping<Expr, Delay> alike) => rates.SelectMany(rate => Functions.Vector(size, j =>
            alike.FirstOrDefault(delay => delay.State == j) is { } past ? Derivative.Of([rate], past.Variable)[0] : 0)).Prepend(alike.Key);
        tape = new Tape(
            [.. equations.States, .. equations.Axes],
            equations.AtRest([.. equations.Delays.GroupBy(delay => delay.Lag).SelectMany(OfLag)]));
    }

    /// <summary>Each lag, with the slope of rate i by state j.</summary>
    public (double Lag, Func<int, int, double> Slope)[] At(double[] state, double[] point) => tape.Outputs == 0 ? [] :
    [
        .. tape.Evaluate([.. state, .. point]).Chunk(1 + (size * size))
            .Select((double, Func<int, int, double>) (values) => (values[0], (i, j) => values[1 + (i * size) + j])),
    ];
}
