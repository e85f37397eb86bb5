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
internal sealed class ScalarHistory
{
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

    public bool IsFull => pieces.Count > capacity;

    /// <summary>Null if the field has no delays.</summary>
    public static ScalarHistory? Of(ModelDynamics dynamics, IntegrationInterval start) =>
        dynamics.Field.HasDelays ? new(dynamics, start) : null;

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

    /// <summary>A step, cut short at a breakpoint, or where it would carry the last one on too far.</summary>
    public double Limit(double h)
    {
        foreach (double lag in lags)
            h = lag > 0 ? Math.Min(h, Math.Max(lag, reach)) : h;
        h = Now < LongestLag ? Math.Min(h, longestSteps.Evaluate([Now, .. parameters]).Min()) : h;
        foreach (double time in breakpoints)
            h = time * (1 - Delays.Rounding) > Now ? Math.Min(h, time - Now) : h;
        return h;
    }

    /// <summary>At a pulse, across which no step can be carried on, and which has its breakpoints as the start has.</summary>
    public void Interrupt()
    {
        reach = 0;
        breakpoints.RemoveAll(time => time < Now);
        breakpoints.AddRange(echoes.Select(echo => Now + echo));
    }

    /// <summary>Takes up a tangent that has just been started, as if it had always been so, or drops one that has been given up.</summary>
    public void Match(double[] y)
    {
        for (int k = 0; k < pieces.Count && pieces[k].Coefficients[0].Length != y.Length; k++)
        {
            double[] Widened(double[] term, int power) => [.. term[..field.Size], .. y[field.Size..].Select(v => power == 0 ? v : 0)];
            pieces[k] = pieces[k] with { Coefficients = [.. pieces[k].Coefficients.Select(Widened)] };
        }
    }

    /// <summary>Writes the delayed states into a stage that lies that share of the way through a step of length h.</summary>
    public double[] Complete(double[] y, double share, double h)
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

    /// <summary>Writes the slopes of the delayed states at the end of a step, and as their errors, those of carrying the last on.</summary>
    public void CompleteEnd(double[] y, double[] slope, double[] error, double h)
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

    /// <summary>Remembers a step of length h, from both its ends and as <see cref="Step.Bulge"/>.</summary>
    public void Add(double[] y, double[] slope, double[] next, double[] nextSlope, double[]? bulges, double h)
    {
        if (!(Now + h > Now))
            return;
        double[][] terms = [[.. y], .. Enumerable.Range(1, Piece.Terms - 1).Select(_ => new double[y.Length])];
        for (int i = 0; i < y.Length; i++)
        {
            double rise = next[i] - y[i], first = h * slope[i], last = h * nextSlope[i], bulge = bulges?[i] ?? 0;
            (terms[1][i], terms[2][i]) = (first, (3 * rise) - (2 * first) - last + bulge);
            (terms[3][i], terms[4][i]) = (first + last - (2 * rise) - (2 * bulge), bulge);
        }

        pieces.Add(new Piece(Now, h, terms));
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

    /// <summary>Divides the tangent by its size, or clears one that has been wiped out.</summary>
    public void Normalise(double size) => ChangeTangent(0, _ => size > VectorField.Trace ? 1 / size : 0);

    private double Overlap(int k, double h) => Math.Pow(Math.Max(1 - (lags[k] / h), 0), Delays.OverlapPower);

    private Piece At(double time) => pieces[IndexAt(time)];

    private int IndexAt(double time)
    {
        int k = 0;
        while (k + 1 < pieces.Count && time > pieces[k + 1].Start)
            k++;
        return k;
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
