using EcoEpiGpu.Grids;
using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Models;

/// <summary>The values of some expressions at each probe, once <paramref name="adjust"/> has moved its states.</summary>
internal delegate IEnumerable<double[]> Sampler(Action<double[]>? adjust);

/// <summary>
/// A fixed scatter of points over a model's sweep, starts, states and times. It answers questions of sign that algebra
/// cannot, such as whether <c>mu*(1 - p)</c> is ever negative.
/// </summary>
internal sealed class Probes
{
    private const int Count = 384;

    /// <summary>States are tried over this many decades around their starts, and times over as many around 1.</summary>
    private const double Decades = 14;

    private readonly Equations equations;
    private readonly Tape initial;
    private readonly double[][] settings;
    private readonly double[] scales;

    public Probes(Equations equations, Grid grid, StartSet starts)
    {
        this.equations = equations;
        initial = new Tape([.. equations.Axes, .. equations.Starts], equations.Initial);
        settings = new double[Count][];
        Initial = new double[Count][];
        scales = new double[equations.States.Length];
        for (int p = 0; p < Count; p++)
        {
            var point = new double[grid.Axes.Count];
            for (int k = 0; k < point.Length; k++)
            {
                // Signs tend to change at the ends of a range, so half of the probes sit on them.
                double fraction = Math.Clamp((2 * Uniform(p, -1 - k)) - 0.5, 0, 1);
                point[k] = grid.Axes[k][(int)Math.Round(fraction * (grid.Axes[k].Points - 1))];
            }
            settings[p] = point;
            Initial[p] = initial.Evaluate([.. point, .. starts.Points[p % starts.Points.Count]]);
            for (int i = 0; i < scales.Length; i++)
                scales[i] = Math.Max(scales[i], Math.Abs(Initial[p][i]));
        }
        double largest = scales.Max();
        for (int i = 0; i < scales.Length; i++)
            scales[i] = scales[i] > 0 ? scales[i] : largest > 0 ? largest : 1;
    }

    /// <summary>Starting states from all over the sweep.</summary>
    public double[][] Initial { get; }

    /// <summary>A positive state of about the starts' size, with nothing special about it.</summary>
    public double[] Typical => [.. scales.Select((scale, i) => scale * (0.5 + Uniform(Count, i)))];

    /// <summary>The expressions' values at each probe. Species are positive, and other states take either sign.</summary>
    /// <param name="expressions">Over the states, time and the axes.</param>
    /// <param name="isSpecies">For each state.</param>
    /// <param name="adjust">Moves each probe's states before it is used.</param>
    public IEnumerable<double[]> Evaluate(
        IReadOnlyList<Expr> expressions, IReadOnlyList<bool> isSpecies, Action<double[]>? adjust = null) =>
        Sampler(expressions, isSpecies)(adjust);

    /// <summary>As <see cref="Evaluate"/>, for many adjustments.</summary>
    public Sampler Sampler(IReadOnlyList<Expr> expressions, IReadOnlyList<bool> isSpecies)
    {
        var tape = new Tape([.. equations.States, Equations.Time, .. equations.Axes], expressions);
        return adjust => Sample(tape, isSpecies, adjust);
    }

    /// <summary>Scales some states to add up to a total, with one of them at zero if asked.</summary>
    public static void Share(double[] state, int[] among, double total, int? empty = null)
    {
        if (empty is { } none)
            state[none] = 0;
        double sum = among.Sum(i => state[i]);
        Array.ForEach(among, i => state[i] = sum > 0 ? total * (state[i] / sum) : 0);
    }

    private IEnumerable<double[]> Sample(Tape tape, IReadOnlyList<bool> isSpecies, Action<double[]>? adjust)
    {
        int n = scales.Length;
        for (int p = 0; p < Count; p++)
        {
            // Every other probe stays near the starts, where a narrow change of sign is most likely to matter.
            double decades = p % 2 == 0 ? Decades : 2;
            var state = new double[n];
            for (int i = 0; i < n; i++)
            {
                int sign = isSpecies[i] || Uniform(p, (2 * i) + 1) < 0.5 ? 1 : -1;
                state[i] = scales[i] * Math.Pow(10, decades * (Uniform(p, 2 * i) - 0.5)) * sign;
            }
            adjust?.Invoke(state);
            yield return tape.Evaluate([.. state, Math.Pow(10, Decades * (Uniform(p, 2 * n) - 0.5)), .. settings[p]]);
        }
    }

    // SplitMix64's finaliser: the same scatter on every machine and runtime.
    private static double Uniform(int probe, int coordinate)
    {
        ulong z = (ulong)(((long)probe << 20) + coordinate + 1024) * 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return ((z ^ (z >> 31)) >> 11) / (double)(1L << 53);
    }
}
