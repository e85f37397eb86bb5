using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Runs;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Reference.Noisy;

/// <summary>Keeps a <see cref="Tally"/> on the reference path, by the trapezoidal rule.</summary>
internal sealed class ScalarTally(ModelDynamics dynamics, double[] start)
{
    private readonly double[] integrals = new double[dynamics.Field.Integrands.Length];
    private readonly Sums[] states =
        [.. start.Select((y, i) => new Sums { First = y, FirstValue = dynamics.ValueOf(i, y), Low = y, High = y })];
    private double time, growth;

    public void Add(double h, double[] from, double[] to, double[] shock, double[] integrandsBefore, double[] integrandsAfter)
    {
        time += h;
        for (int i = 0; i < states.Length; i++)
        {
            states[i].Add(h / 2, from[i], dynamics.ValueOf(i, from[i]));
            states[i].Add(h / 2, to[i], dynamics.ValueOf(i, to[i]));
            states[i].Shocks += shock[i];
        }
        for (int k = 0; k < integrals.Length; k++)
            integrals[k] += h / 2 * (integrandsBefore[k] + integrandsAfter[k]);
    }

    public void Jump(double[] to, double[] counts)
    {
        for (int i = 0; i < states.Length; i++)
            states[i].Add(0, to[i], dynamics.ValueOf(i, to[i]));
        for (int k = 0; k < integrals.Length; k++)
            integrals[k] += counts[k];
    }

    /// <summary>Gives a path its new tangent, with the size 1. One that was wiped out starts afresh.</summary>
    public void Rescale(NoisyPath path, double[] tangent)
    {
        double size = 0;
        for (int i = 0; i < states.Length; i++)
        {
            tangent[i] = path.Ignored[i] == 0 && double.IsFinite(tangent[i]) ? tangent[i] : 0;
            size = Math.Max(size, Math.Abs(tangent[i]) / dynamics.TypicalSize(i, path.Peak[i]));
        }
        growth += Math.Log(size + VectorField.Trace);
        path.Tangent = size > 0 ? Array.ConvertAll(tangent, part => part / size) : dynamics.Field.FirstTangent(path.Y, path.Peak);
    }

    public Tally Result(double[] end) => new(time, [.. states.Select((sums, i) => new StateTally(
        Moments.About(sums.FirstValue, sums.Values, sums.ValueSquares, time), Moments.About(sums.First, sums.Offsets, sums.Squares, time),
        sums.First, end[i], sums.Shocks, sums.Low, sums.High))], integrals, growth);

    private struct Sums
    {
        public double First, FirstValue, Offsets, Squares, Values, ValueSquares, Shocks, Low, High;

        public void Add(double weight, double y, double value)
        {
            (Offsets, Squares) = (Offsets + (weight * (y - First)), Squares + (weight * (y - First) * (y - First)));
            (Values, ValueSquares) = (Values + (weight * (value - FirstValue)), ValueSquares + (weight * Math.Pow(value - FirstValue, 2)));
            (Low, High) = (Math.Min(Low, y), Math.Max(High, y));
        }
    }
}
