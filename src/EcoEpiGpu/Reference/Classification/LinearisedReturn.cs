using System.Numerics;
using EcoEpiGpu.Reference.Roots;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;
using MathNet.Numerics.LinearAlgebra;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>One accurate turn of a nearly closed orbit, with the return map linearised about it. Changes are in its scaling.</summary>
internal sealed class LinearisedReturn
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

    private LinearisedReturn(ModelDynamics dynamics, Integrator integrator, ReturnMap returnMap, double[] before, double[] start,
        List<Segment> returns)
    {
        this.dynamics = dynamics;
        (ReturnMap, Start, Returns) = (returnMap, start, returns);
        Whole = Segment.Join(returns);
        Scaling = new Scaling(dynamics, Whole, integrator.Peak);
        Drift = [.. States.Select(i => Scaling.Change(i, start[i], Whole.End[i]))];

        bool Fades(int i)
        {
            double size = Math.Abs(Drift[i]), change = Math.Abs(Drift[i] - Scaling.Change(i, before[i], start[i]));
            bool isSteady = change < (Steadiness * size * Math.Min(1, size)) + (LeastDrift / 100);
            isSteady |= dynamics.Hastens(Drift[i], Scaling.Change(i, before[i], start[i]));
            return Scaling.IsFaded(i) && !Scaling.IsGone(i) && size > LeastDrift && isSteady;
        }

        InvasionRates = [.. States.Select(i => Fades(i) ? Drift[i] / Whole.Duration : double.NaN)];
        if (!LowDensityLimit.HoldsAtZero(dynamics, integrator, Whole.End, InvasionRates, Whole.Duration))
            Array.Fill(InvasionRates, double.NaN);
        bool IsInert(int i) => Scaling.IsGone(i) || dynamics.IsAbsent(i, start[i]) || dynamics.IsPassive[i] || dynamics.IsConstant(i);
        EmptyClasses = [.. States.Where(i => !Scaling.IsFaded(i) && Scaling.IsEmptyClass(i, start[i], Whole.End[i]))];
        Active = [.. States.Except(EmptyClasses).Where(i => !IsFading(i) && !IsInert(i) && i != returnMap.Section?.State)];
    }

    public ReturnMap ReturnMap { get; }

    public double[] Start { get; }

    public List<Segment> Returns { get; }

    public Segment Whole { get; }

    public Scaling Scaling { get; }

    /// <summary>From start to end, for each state.</summary>
    public double[] Drift { get; }

    /// <summary>For each species that is too scarce to act on anything, its mean per-capita growth; NaN for the other states.</summary>
    public double[] InvasionRates { get; }

    /// <summary>The stages that are ever emptier at this phase, though they live on at others.</summary>
    public int[] EmptyClasses { get; }

    /// <summary>The states in which the return map is linearised.</summary>
    public int[] Active { get; }

    /// <summary>The derivative of the return map. Null if no state is active.</summary>
    public Matrix<double>? Monodromy { get; private set; }

    /// <summary>Its eigenvalues, largest first.</summary>
    public Complex[] Multipliers { get; private set; } = [];

    /// <summary>The largest drift among the active states.</summary>
    public double Gap => Active.Select(i => Scaling.Size(i, Drift[i])).DefaultIfEmpty().Max();

    /// <summary>
    /// The distance over which the return map bends. An unforced orbit may be shrinking to a point, so it is its own size.
    /// </summary>
    public double Scale => ReturnMap.Section is null ? 1 : Scaling.Amplitude;

    public IEnumerable<int> States => Enumerable.Range(0, dynamics.Size);

    /// <summary>Lets fast transients die for one turn, then measures the next. Null if the orbit does not come back.</summary>
    public static async Task<LinearisedReturn?> Measure(ModelDynamics dynamics, Integrator integrator, ReturnMap returnMap, int lag,
        double patience)
    {
        double[] before = integrator.Y;
        if (!Closes(await Around(integrator, returnMap, lag, patience), integrator))
            return null;
        double[] start = integrator.Y;
        return await Around(integrator, returnMap, lag, patience) is var returns && Closes(returns, integrator)
            ? await new LinearisedReturn(dynamics, integrator, returnMap, before, start, returns).Linearised(integrator, patience)
            : null;
    }

    public bool IsFading(int i) => !double.IsNaN(InvasionRates[i]);

    private static bool Closes(List<Segment> returns, Integrator integrator) => returns[^1].Arrived && integrator.Halt is null;

    private static async Task<List<Segment>> Around(Integrator integrator, ReturnMap returnMap, int lag, double patience)
    {
        var returns = new List<Segment>();
        while (returns.Count == 0 || (returns.Count < lag && Closes(returns, integrator)))
            returns.Add(await returnMap.PoincareReturn(integrator, patience));
        return returns;
    }

    private async Task<LinearisedReturn?> Linearised(Integrator integrator, double patience)
    {
        if (Active.Length == 0)
            return this;
        Monodromy = Matrix<double>.Build.Dense(Active.Length, Active.Length);
        foreach (var (column, j) in Active.Index())
        {
            var probe = integrator.Fork(TangentTolerance);
            double typicalSize = dynamics.TypicalSize(j, integrator.Peak[j]);
            (probe.Y, probe.Tangent) = (Start, [.. States.Select(i => i == j ? typicalSize : 0)]);
            var returns = await Around(probe, ReturnMap, Returns.Count, patience);
            if (returns.Sum(segment => segment.Growth) < -Forgotten)
                continue;
            if (!Closes(returns, probe))
                return null;

            // A displaced orbit reaches the section at another time, which takes out the part along the flow.
            double[] v = probe.Tangent, flow = dynamics.ChartedRates(probe.Y, probe.Parameters);
            double delay = ReturnMap.Section is { State: var k } ? v[k] / flow[k] : 0;
            double factor = Math.Exp(returns.Sum(segment => segment.Growth)) * Scaling.Unit(j, Start[j]) / typicalSize;
            foreach (var (row, i) in Active.Index())
                Monodromy[row, column] = factor * (v[i] - (delay * flow[i])) / Scaling.Unit(i, probe.Y[i]);
        }
        if (Spectrum.Of(Monodromy) is not { } multipliers)
            return null;
        Multipliers = [.. multipliers.OrderByDescending(multiplier => multiplier.Magnitude)];
        return this;
    }
}
