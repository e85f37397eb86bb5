using System.Numerics;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;
using MathNet.Numerics.LinearAlgebra;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>One accurate turn of a nearly closed orbit, with the return map linearised about it. Changes are in its gauge.</summary>
internal sealed class Turn
{
    /// <summary>Multipliers are wanted to about 1e-7.</summary>
    private const double TangentTolerance = 1e-10;

    /// <summary>A scarce species that changes by less than this in a turn may be at a low steady level.</summary>
    private const double LeastDrift = 1e-7;

    /// <summary>The share by which a fading species' drift may differ from the turn before.</summary>
    private const double Steadiness = 0.02;

    /// <summary>
    /// A displacement that has shrunk by this many e-folds is gone for good. Following it through a long trough, where a fast
    /// state acts on nothing, could take any number of steps.
    /// </summary>
    private const double Forgotten = 2000;

    private readonly ModelDynamics dynamics;

    private Turn(ModelDynamics dynamics, Walker walker, Course course, double[] before, double[] start, List<Stretch> laps)
    {
        this.dynamics = dynamics;
        (Course, Start, Laps) = (course, start, laps);
        Whole = Stretch.Join(laps);
        Gauge = new Gauge(dynamics, Whole, walker.Peak);
        Drift = [.. States.Select(i => Gauge.Change(i, start[i], Whole.End[i]))];

        bool Fades(int i)
        {
            double size = Math.Abs(Drift[i]), change = Math.Abs(Drift[i] - Gauge.Change(i, before[i], start[i]));
            bool isSteady = change < (Steadiness * size * Math.Min(1, size)) + (LeastDrift / 100);
            return Gauge.IsFaded(i) && !Gauge.IsGone(i) && size > LeastDrift && isSteady;
        }

        InvasionRates = [.. States.Select(i => Fades(i) ? Drift[i] / Whole.Duration : double.NaN)];
        if (!Fading.HoldsAtZero(dynamics, walker, Whole.End, InvasionRates))
            Array.Fill(InvasionRates, double.NaN);
        bool IsInert(int i) => Gauge.IsGone(i) || dynamics.IsAbsent(i, start[i]) || dynamics.IsPassive[i] || dynamics.IsConstant(i);
        Active = [.. States.Where(i => !IsFading(i) && !IsInert(i) && i != course.Section?.State)];
    }

    public Course Course { get; }

    public double[] Start { get; }

    public List<Stretch> Laps { get; }

    public Stretch Whole { get; }

    public Gauge Gauge { get; }

    /// <summary>From start to end, for each state.</summary>
    public double[] Drift { get; }

    /// <summary>For each species that is too scarce to act on anything, its mean per-capita growth; NaN for the other states.</summary>
    public double[] InvasionRates { get; }

    /// <summary>The states in which the return map is linearised.</summary>
    public int[] Active { get; }

    /// <summary>The derivative of the return map. Null if no state is active.</summary>
    public Matrix<double>? Monodromy { get; private set; }

    /// <summary>Its eigenvalues, largest first.</summary>
    public Complex[] Multipliers { get; private set; } = [];

    /// <summary>The largest drift among the active states.</summary>
    public double Gap => Active.Select(i => Gauge.Size(i, Drift[i])).DefaultIfEmpty().Max();

    /// <summary>
    /// The distance over which the return map bends. An unforced orbit may be shrinking to a point, so it is its own size.
    /// </summary>
    public double Scale => Course.Section is null ? 1 : Gauge.Swing;

    public IEnumerable<int> States => Enumerable.Range(0, dynamics.Size);

    /// <summary>Lets fast transients die for one turn, then measures the next. Null if the orbit does not come back.</summary>
    public static async Task<Turn?> Measure(ModelDynamics dynamics, Walker walker, Course course, int lag, double patience)
    {
        double[] before = walker.Y;
        if (!Closes(await Around(walker, course, lag, patience), walker))
            return null;
        double[] start = walker.Y;
        return await Around(walker, course, lag, patience) is var laps && Closes(laps, walker)
            ? await new Turn(dynamics, walker, course, before, start, laps).Linearised(walker, patience)
            : null;
    }

    public bool IsFading(int i) => !double.IsNaN(InvasionRates[i]);

    private static bool Closes(List<Stretch> laps, Walker walker) => laps[^1].Arrived && walker.Halt is null;

    private static async Task<List<Stretch>> Around(Walker walker, Course course, int lag, double patience)
    {
        var laps = new List<Stretch>();
        while (laps.Count == 0 || (laps.Count < lag && Closes(laps, walker)))
            laps.Add(await course.Lap(walker, patience));
        return laps;
    }

    private async Task<Turn?> Linearised(Walker walker, double patience)
    {
        if (Active.Length == 0)
            return this;
        Monodromy = Matrix<double>.Build.Dense(Active.Length, Active.Length);
        foreach (var (column, j) in Active.Index())
        {
            var probe = walker.Fork(TangentTolerance);
            double yardstick = dynamics.Yardstick(j, walker.Peak[j]);
            (probe.Y, probe.Tangent) = (Start, [.. States.Select(i => i == j ? yardstick : 0)]);
            var laps = await Around(probe, Course, Laps.Count, patience);
            if (laps.Sum(lap => lap.Growth) < -Forgotten)
                continue;
            if (!Closes(laps, probe))
                return null;

            // A displaced orbit reaches the section at another time, which takes out the part along the flow.
            double[] v = probe.Tangent, flow = dynamics.ChartedRates(probe.Y, probe.Parameters);
            double delay = Course.Section is { State: var k } ? v[k] / flow[k] : 0;
            double factor = Math.Exp(laps.Sum(lap => lap.Growth)) * Gauge.Unit(j, Start[j]) / yardstick;
            foreach (var (row, i) in Active.Index())
                Monodromy[row, column] = factor * (v[i] - (delay * flow[i])) / Gauge.Unit(i, probe.Y[i]);
        }
        if (Spectrum.Of(Monodromy) is not { } multipliers)
            return null;
        Multipliers = [.. multipliers.OrderByDescending(multiplier => multiplier.Magnitude)];
        return this;
    }
}
