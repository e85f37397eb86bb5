using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Methods;

/// <summary>Chooses a noisy step from the point at which it begins, as a share of the shortest time scale there: its stride.</summary>
internal static class NoisyStepControl
{
    /// <summary>With this stride, means are off by about a percent. It is then halved until they no longer change.</summary>
    public const double FirstStride = 0.2;

    /// <summary>A step is at most this many times the one before, so that a point at which the equations are flat is not trusted.</summary>
    public const double MostGrowth = 1.25;

    /// <summary>The stride of a path's very first step, and that step where nothing has a time scale yet.</summary>
    private const double Opening = 1e-2, Unscaled = 1e-9;

    /// <summary>An absorbing species below this share of its peak is followed no more closely, or it would never reach zero.</summary>
    private const double Floor = 1e-3;

    /// <summary>Steps lengthen with the depth of a trough, up to this many e-folds.</summary>
    private const double DeepestSlack = 1000;

    public static Expr First(Expr pace) => Select(pace > 0, Opening / pace, Unscaled);

    public static Expr Longest(Expr pace, Expr stride) => stride * RoughInverse(pace + (1 / Thresholds.Escape));

    /// <summary>
    /// The inverse of the shortest time scale, over the field's coordinates and their peaks. It is the fastest of the feedbacks in the
    /// drift and in the noise, and of the rates at which those move a state by its own size.
    /// </summary>
    public static Expr Pace(VectorField field, Expr[] peak)
    {
        var (noise, y) = (field.Noise!, field.Charted.States);
        var floored = Vector(y.Length, i => field.Kinds[i] == StateKind.Absorbing ? Select(y[i] > 0, Max(y[i], Floor * peak[i]), 0) : y[i]);
        var feedbacks = Traversal.Substitute([Feedback(noise.Drift, y), Sum(noise.Columns.Select(b => Feedback(b, y)))], y, floored);
        Expr Moving(int i)
        {
            var perSize = field.Kinds[i] switch
            {
                // A species that is divided by acts on the others however rare it is.
                StateKind.Logarithmic when field.Denominators.Any(divisor => divisor.DependsOn(y[i])) => Expr.One,
                StateKind.Logarithmic => RoughInverse(1 + (Thresholds.SlackPerDepth * Min(peak[i] - y[i], DeepestSlack))),
                StateKind.Absorbing => Select(peak[i] > 0, RoughInverse(Max(y[i], Floor * peak[i])), 0),
                _ => Select(peak[i] > 0, RoughInverse(peak[i]), 0),
            };
            return perSize * Max(Abs(noise.Drift[i]), noise.Variance(i) * perSize);
        }

        // A slope that has no value, as that of a root at zero, is passed over.
        return new[] { Sqrt(feedbacks[0]), feedbacks[1] }.Select(rate => Select(rate < double.MaxValue, rate, 0))
            .Aggregate(Largest(Vector(y.Length, Moving)), Max);
    }

    // The greatest Σ_j |J_ij J_ji|. It is about the square of the fastest eigenvalue, and no change of units alters it.
    private static Expr Feedback(Expr[] rates, Expr[] y)
    {
        var slopes = Derivative.Jacobian(rates, y);
        return Largest(slopes.Select((row, i) => Sum(row.Select((slope, j) => Abs(slope * slopes[j][i])))));
    }
}
