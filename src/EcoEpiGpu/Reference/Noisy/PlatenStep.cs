using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Runs;

namespace EcoEpiGpu.Reference.Noisy;

/// <summary>
/// Platen's explicit scheme of weak order 2 (Kloeden and Platen, 1992, 15.1.3). It has differences where the kernels'
/// <see cref="NoisyStep"/> has derivatives, and a tangent is one more state to it.
/// </summary>
internal sealed class PlatenStep
{
    private readonly Tape drift, columns, draws;
    private readonly int size, noises;
    private readonly bool isAdditive;

    public PlatenStep(VectorField field, bool hasTangent)
    {
        var (noise, y) = (field.Noise!, field.Charted.States);
        var tangent = Functions.Vector(hasTangent ? y.Length : 0, i => Expr.Variable($"tangent {i}"));
        Expr[] Extended(Expr[] rates) => hasTangent ? [.. rates, .. Derivative.Along(rates, y, tangent)] : rates;
        Expr[] inputs = [.. y, .. tangent, field.Charted.Time, .. field.Parameters], all = [.. noise.Columns.SelectMany(Extended)];
        (drift, columns, size, noises) =
            (new(inputs, Extended(noise.Drift)), new(inputs, all), y.Length + tangent.Length, noise.Columns.Length);
        isAdditive = !all.Any(entry => entry.DependsOn([.. y, field.Charted.Time]));
        var random = new Draws(Expr.Variable("key"), Expr.Variable("stream"), Expr.Variable("step"));
        draws = new([random.Key, random.Stream, random.Step],
            [.. Functions.Vector(noises, random.Normal), .. Functions.Vector(noises, random.Sign)]);
    }

    /// <summary>The new coordinates with any tangent, and the part of their change that comes from the noise.</summary>
    public (double[] Y, double[] Shock) Take(NoisyPath path, double h)
    {
        double[] y = [.. path.Y, .. path.Tangent], now = [path.Time, .. path.Parameters], later = [path.Time + h, .. path.Parameters];
        double[] random = draws.Evaluate([path.Key, path.Stream, path.Steps]);
        double[] a = drift.Evaluate([.. y, .. now]), b = columns.Evaluate([.. y, .. now]);
        double[] drifted = new double[size], shock = new double[size], predicted = new double[size];
        double root = Math.Sqrt(h);
        for (int i = 0; i < size; i++)
        {
            for (int k = 0; k < noises; k++)
                shock[i] += b[(k * size) + i] * root * random[k];
            predicted[i] = (drifted[i] = y[i] + (h * a[i])) + shock[i];
        }

        for (int j = 0; j < noises && !isAdditive; j++)
        {
            double[] Beside(double[] point, double[] when, double side) =>
                columns.Evaluate([.. point.Select((value, i) => value + (side * root * b[(j * size) + i])), .. when]);
            (double[] Up, double[] Down) own = (Beside(drifted, later, 1), Beside(drifted, later, -1));
            var across = noises > 1 ? (Beside(y, now, 1), Beside(y, now, -1)) : own;
            for (int k = 0; k < noises; k++)
            {
                var (up, down) = k == j ? own : across;
                double area = k == j ? -1 : Math.Sign(k - j) * random[noises + j] * random[noises + k];
                for (int i = 0, at = k * size; i < size; i++, at++)
                    shock[i] += root / 4 * (((up[at] + down[at] - (2 * b[at])) * random[k])
                        + ((up[at] - down[at]) * ((random[j] * random[k]) + area)));
            }
        }

        double[] end = drift.Evaluate([.. predicted, .. later]);
        return ([.. y.Select((value, i) => value + (h / 2 * (a[i] + end[i])) + shock[i])], shock);
    }
}
