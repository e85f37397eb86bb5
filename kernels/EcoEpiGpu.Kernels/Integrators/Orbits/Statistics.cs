using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Orbits;

/// <summary>Integrals and ranges since the last reset. Between steps it follows the cubic through both ends' values and slopes.</summary>
internal sealed class Statistics(Slots slots, Orbit orbit)
{
    public Expr Elapsed { get; } = slots.Add("elapsed");

    /// <summary>Of each state's own value over time, and then of the field's integrands.</summary>
    public Expr[] Integral { get; } = slots.Add("integral", orbit.Size + orbit.Field.Integrands.Length);

    /// <summary>The present value of all that is integrated.</summary>
    public Expr[] Integrand => [.. orbit.Value, .. IntegrandsAt(orbit.Y, orbit.Time)];

    /// <summary>The lowest of each coordinate.</summary>
    public Expr[] Low { get; } = slots.Add("low", orbit.Size);

    /// <summary>The highest of each coordinate.</summary>
    public Expr[] High { get; } = slots.Add("high", orbit.Size);

    public StatisticsOutputs AddTo(Layout outputs) => new(outputs.Add(Elapsed), outputs.Add(Integral), outputs.Add(Low), outputs.Add(High));

    /// <summary>Starts again, counting from a moment that lies a little ahead or behind.</summary>
    public void Reset(Phase phase, Expr when, Expr ahead)
    {
        phase.When(when, Elapsed, -ahead);
        phase.When(when, Integral, [.. Integrand.Select(value => -ahead * value)]);
        phase.When(when, Low, orbit.Y);
        phase.When(when, High, orbit.Y);
    }

    public void Add(Phase phase, Expr accepted, Expr h, (Expr[] Y, Expr[] Slope) from, Expr[] y, Expr[] slope)
    {
        phase.When(accepted, Elapsed, Elapsed + h);
        for (int i = 0; i < orbit.Field.Present; i++)
        {
            Expr x0 = orbit.Value[i], x1 = orbit.Field.ValueOf(i, y[i]), k0 = from.Slope[i], k1 = slope[i];
            var bend = orbit.Field.Kinds[i] == StateKind.Logarithmic ? (x0 * k0) - (x1 * k1) : k0 - k1;
            phase.When(accepted, Integral[i],
                Integral[i] + (0.5 * h * (x0 + x1)) + (h * h * (1.0 / 12) * bend) + (h * Missed(i, x0, x1, y[i])));

            // Where the slope changes sign, the turning point counts. An error in its place shows only as its square.
            var s = k0 * RoughInverse(k0 - k1, newtonSteps: 1);
            var rise = y[i] - orbit.Y[i];
            var bulge = ((h * k0) - rise) - (s * ((h * (k0 + k1)) - (2 * rise)));
            var turn = orbit.Y[i] + (s * (rise + ((1 - s) * bulge)));
            phase.When(accepted, Low[i], Min(Select((k0 < 0) & (k1 > 0), turn, y[i]), Low[i]));
            phase.When(accepted, High[i], Max(Select((k0 > 0) & (k1 < 0), turn, y[i]), High[i]));
        }

        // Over whole turns, a delayed state has the range and the integral of its source.
        foreach (var slots in new[] { Integral, Low, High })
        {
            for (int i = orbit.Field.Present; i < orbit.Size; i++)
                phase[slots[i]] = phase[slots[orbit.Field.SourceOf(i)]];
        }

        // Simpson's rule, with the points within the step taken from the cubic.
        Expr[] Within(double s) => Vector(orbit.Size, i => from.Y[i] + (s * s * (3 - (2 * s)) * (y[i] - from.Y[i]))
            + (h * ((s * (1 - s) * (1 - s) * from.Slope[i]) - (s * s * (1 - s) * slope[i]))));
        int last = 2 * orbit.Field.Panels;
        Expr[][] values = [.. Enumerable.Range(0, last + 1).Select(k =>
            IntegrandsAt(k == 0 ? from.Y : k == last ? y : Within((double)k / last), orbit.Time + ((double)k / last * h)))];
        Expr Weighted(int j) => Sum(values.Select((value, k) => (k % last == 0 ? 1 : 2 + (2 * (k % 2))) * value[j]));
        Expr[] sums = Integral[orbit.Size..];
        phase.When(accepted, sums, Vector(sums.Length, j => sums[j] + (h * (1.0 / (3 * last)) * Weighted(j))));
    }

    /// <summary>Adds a step along a straight line, for a path that has no slopes.</summary>
    public void AddChord(Phase phase, Expr h, Expr[] y)
    {
        Expr[] before = Integrand, after = [.. Vector(orbit.Size, i => orbit.Field.ValueOf(i, y[i])), .. IntegrandsAt(y, orbit.Time + h)];
        phase.Set([Elapsed, .. Integral], [Elapsed + h, .. Integral.Select((sum, k) => sum + (0.5 * h * (before[k] + after[k])))]);
        phase.Set([.. Low, .. High], [.. y.Zip(Low, Min), .. y.Zip(High, Max)]);
    }

    /// <summary>Counts the present state for one unit of time.</summary>
    public void AddGeneration(Phase phase) => phase.Set(
        [Elapsed, .. Integral[..orbit.Size]], [Elapsed + 1, .. Vector(orbit.Size, i => Integral[i] + orbit.Field.ValueOf(i, orbit.Y[i]))]);

    public void AddJump(Phase phase, Expr[] y, Expr[] counts)
    {
        phase.Set([.. Low, .. High], [.. y.Zip(Low, Min), .. y.Zip(High, Max)]);
        phase.Set(Integral[orbit.Size..], [.. Integral[orbit.Size..].Zip(counts, (sum, count) => sum + count)]);
    }

    // Between pulses a species may simply decay, which its logarithm does in one step. This is what the cubic misses of an exponential.
    private Expr Missed(int i, Expr from, Expr to, Expr logarithm)
    {
        const double Negligible = 0.1;
        var rise = logarithm - orbit.Y[i];
        return orbit.Field.Jumps.Length == 0 || orbit.Field.Kinds[i] != StateKind.Logarithmic ? 0
            : Select(Abs(rise) > Negligible, ((to - from) * ((1 / rise) + (rise / 12))) - (0.5 * (from + to)), 0);
    }

    private Expr[] IntegrandsAt(Expr[] y, Expr t) => orbit.Field.Charted.At(orbit.Field.Integrands, y[..orbit.Size], t);
}
