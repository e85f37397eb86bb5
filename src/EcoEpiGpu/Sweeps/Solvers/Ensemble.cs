using EcoEpiGpu.Models;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Sweeps.Solvers;

/// <summary>The origins of a batch of trajectories, and their verdicts, in arrays that serve one batch after another.</summary>
internal sealed class Ensemble(int states, bool hasRanges)
{
    private double[] starts = [];

    public int Count => Verdicts.Count;

    public int Axes { get; private set; }

    /// <summary>A value for each axis, for one trajectory after another.</summary>
    public double[] Points { get; private set; } = [];

    public VerdictColumns Verdicts { get; } = new(states, hasRanges);

    /// <summary>Makes room for that many trajectories, whose origins must then be set.</summary>
    public Ensemble Reset(int count, int axes)
    {
        Axes = axes;
        Points = Points.Length < count * axes ? new double[Capacity.For(count) * axes] : Points;
        starts = starts.Length < count * states ? new double[Capacity.For(count) * states] : starts;
        Verdicts.Reset(count);
        return this;
    }

    public Span<double> Point(int k) => Points.AsSpan(k * Axes, Axes);

    public Span<double> Start(int k) => starts.AsSpan(k * states, states);

    public Origin OriginOf(int k) => new(Point(k).ToArray(), Start(k).ToArray());

    public void SetVerdicts(Verdict[] verdicts)
    {
        for (int k = 0; k < verdicts.Length; k++)
            Verdicts[k].Set(verdicts[k]);
    }
}
