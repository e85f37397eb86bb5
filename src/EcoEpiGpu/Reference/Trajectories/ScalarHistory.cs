using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Reference.Trajectories;

/// <summary>
/// The steps of one trajectory over its longest delay, with any tangent, on the reference path. Times count from its start.
/// </summary>
internal sealed class ScalarHistory : ScalarMotion
{
    /// <summary>The slope of the past is taken over this share of a step, which leaves errors below 1e-8 of the step's change.</summary>
    private const double SlopeShare = 1.0 / (1 << 17);

    private readonly VectorField field;
    private readonly double[] parameters, lags, echoes;
    private readonly List<double> breakpoints;
    private readonly Tape given, longestSteps;
    private readonly int capacity;
    private readonly List<Piece> pieces;
    private double reach;

    public ScalarHistory(ModelDynamics dynamics, IntegrationInterval start)
    {
        (field, parameters, capacity) = (dynamics.Field, start.Parameters, dynamics.Field.HistoryCapacity());
        lags = new Tape(field.Parameters, [.. field.Delayed.Select(delayed => delayed.Lag)]).Evaluate(parameters);
        echoes = new Tape(field.Parameters, field.Breakpoints()).Evaluate(parameters);
        breakpoints = [.. echoes];
        Expr time = field.Charted.Time, inside = Expr.Variable("time within a step");
        longestSteps = new Tape([time, .. field.Parameters], [.. field.Delayed.Select(delayed => delayed.LongestStep(time, time))]);
        given = new Tape([time, inside, .. field.Parameters], [.. field.Delayed.Select(delayed => delayed.Given(time, time, inside))]);
        pieces = [new Piece(-1, 1, [[.. start.Y], .. Enumerable.Range(1, Piece.Terms - 1).Select(_ => new double[field.Size])])];
    }

    public double Now { get; private set; }

    public double LongestLag => lags.Max();

    public override bool IsFull => pieces.Count > capacity;

    public override bool KeepsSteps => true;

    /// <summary>The coordinates at that many evenly spaced times, from now back to the longest lag.</summary>
    public double[][] Samples(int count) => [.. Enumerable.Range(0, count).Select(k => Now - (LongestLag * k / (count - 1)))
        .Select(time => Enumerable.Range(0, field.Present).Select(i => At(time).Value(i, time)).ToArray())];

    /// <summary>The lowest and the highest of each coordinate, at the ends and the middle of every step.</summary>
    public (double[] Low, double[] High) Range()
    {
        IEnumerable<double> Values(int i) =>
            pieces.SelectMany(piece => Enumerable.Range(0, 3).Select(k => piece.Value(i, piece.Start + (piece.Length * k / 2))));
        return ([.. Enumerable.Range(0, field.Present).Select(i => Values(i).Min())],
            [.. Enumerable.Range(0, field.Present).Select(i => Values(i).Max())]);
    }

    // At a breakpoint, or where it would carry the last one on too far.
    public override double Limit(double h)
    {
        foreach (double lag in lags)
            h = lag > 0 ? Math.Min(h, Math.Max(lag, reach)) : h;
        h = Now < LongestLag ? Math.Min(h, longestSteps.Evaluate([Now, .. parameters]).Min()) : h;
        foreach (double time in breakpoints)
            h = time * (1 - Delays.Rounding) > Now ? Math.Min(h, time - Now) : h;
        return h;
    }

    // No step can be carried on across a pulse, and it has its breakpoints as the start has.
    public override void Interrupt()
    {
        reach = 0;
        breakpoints.RemoveAll(time => time < Now);
        breakpoints.AddRange(echoes.Select(echo => Now + echo));
    }

    // A tangent that has just been started is taken to have always been so, and one that has been given up is dropped.
    public override void Begin(double[] y, double[] slope)
    {
        for (int k = 0; k < pieces.Count && pieces[k].Coefficients[0].Length != y.Length; k++)
        {
            double[] Widened(double[] term, int power) => [.. term[..field.Size], .. y[field.Size..].Select(v => power == 0 ? v : 0)];
            pieces[k] = pieces[k] with { Coefficients = [.. pieces[k].Coefficients.Select(Widened)] };
        }
        CompleteEnd(y, slope, new double[y.Length], 0);
    }

    public override double[] Complete(double[] y, double share, double h)
    {
        double time = Now + (share * h), inside = time + (HistoryRing.Inwards * h * (0.5 - share));
        for (int k = 0; k < lags.Length; k++)
        {
            var (then, isGiven) = (At(inside - lags[k]), field.Delayed[k].Before is not null && Now + (h / 2) < lags[k]);
            for (int half = 0; half < y.Length; half += field.Size)
            {
                int i = half + field.Delayed[k].Source;
                y[half + field.Present + k] = isGiven
                    ? (half > 0 ? 0 : given.Evaluate([time - lags[k], inside - lags[k], .. parameters])[k])
                    : lags[k] > 0 ? then.Value(i, time - lags[k]) + (Overlap(k, h) * (y[i] - pieces[^1].Value(i, time)))
                    : y[i];
            }
        }

        return y;
    }

    // The error of a delayed state is that of carrying the last step on.
    public override void CompleteEnd(double[] y, double[] slope, double[] error, double h)
    {
        for (int k = 0; k < lags.Length; k++)
        {
            double end = Now + h, then = end - lags[k];
            for (int half = 0; half < y.Length; half += field.Size)
            {
                int i = half + field.Delayed[k].Source, own = half + field.Present + k;
                slope[own] = At(then).Slope(i, then) + (Overlap(k, h) * (slope[i] - pieces[^1].Slope(i, end)));
                error[own] = lags[k] == 0 ? 0
                    : Overlap(k, h) * Math.Min(Delays.ExtrapolationWeight, lags[k] / h) * (y[i] - pieces[^1].Value(i, end));
            }
        }
    }

    // The past is a known function of time, but for the share of it that follows the stage itself.
    public override void CompleteDerivatives(double[] derivatives, double[] y, double h)
    {
        int n = y.Length;
        double[] now = Complete([.. y], 0, h), later = Complete([.. y], SlopeShare, h);
        for (int k = 0; k < lags.Length; k++)
        {
            for (int half = 0; half < n; half += field.Size)
            {
                for (int row = 0, own = half + field.Present + k; row < n; row++)
                {
                    derivatives[(n * n) + row] += derivatives[(row * n) + own] * (later[own] - now[own]) / (SlopeShare * h);
                    derivatives[(row * n) + half + field.Delayed[k].Source] += Overlap(k, h) * derivatives[(row * n) + own];
                    derivatives[(row * n) + own] = 0;
                }
            }
        }
    }

    public override void Add(double[][] polynomials, double h)
    {
        if (!(Now + h > Now))
            return;
        pieces.Add(new Piece(Now, h, polynomials));
        (Now, reach) = (Now + h, Delays.MostExtrapolation * h);
        pieces.RemoveRange(0, IndexAt(Now - LongestLag));
    }

    /// <summary>Takes a multiple of the flow from the tangent, and then multiplies each state's part by a factor.</summary>
    public void ChangeTangent(double alongFlow, Func<int, double> factor)
    {
        foreach (var (_, length, terms) in pieces)
        {
            for (int i = 0; i < field.Size; i++)
            {
                for (int power = 0; power < Piece.Terms; power++)
                {
                    double slope = power + 1 < Piece.Terms ? (power + 1) * terms[power + 1][i] / length : 0;
                    terms[power][field.Size + i] = factor(i) * (terms[power][field.Size + i] - (alongFlow * slope));
                }
            }
        }
    }

    public override void ScaleTangent(double factor) => ChangeTangent(0, _ => factor);

    private double Overlap(int k, double h) => lags[k] < h ? Math.Pow(1 - (lags[k] / h), Delays.OverlapPower) : 0;

    private Piece At(double time) => pieces[IndexAt(time)];

    // The last piece that starts before that time, or else the first.
    private int IndexAt(double time)
    {
        int low = 0, high = pieces.Count - 1;
        while (low < high)
        {
            int middle = (low + high + 1) / 2;
            (low, high) = time > pieces[middle].Start ? (middle, high) : (low, middle - 1);
        }
        return low;
    }

    /// <summary>One step, with a polynomial for each component in the share of it that has gone, lowest power first.</summary>
    private sealed record Piece(double Start, double Length, double[][] Coefficients)
    {
        public const int Terms = 5;

        public double Value(int i, double time)
        {
            double sum = 0;
            for (int power = Terms - 1; power >= 0; power--)
                sum = (sum * (time - Start) / Length) + Coefficients[power][i];
            return sum;
        }

        public double Slope(int i, double time)
        {
            double sum = 0;
            for (int power = Terms - 1; power > 0; power--)
                sum = (sum * (time - Start) / Length) + (power * Coefficients[power][i]);
            return sum / Length;
        }
    }
}
