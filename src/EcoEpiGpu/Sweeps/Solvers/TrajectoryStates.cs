using System.Runtime.InteropServices;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Motions;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Reference.Classification;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Sweeps.Solvers;

/// <summary>Where each trajectory of an ensemble stands between passes, in arrays that serve one batch after another.</summary>
internal sealed class TrajectoryStates
{
    /// <summary>A trajectory's vectors of coordinates, after its parameters.</summary>
    public enum Vector
    {
        Y,
        Peak,
        Dying,
        ExplicitY,
        ExplicitPeak,
    }

    private static readonly int Vectors = Enum.GetValues<Vector>().Length;

    private readonly List<int> chosen = [], open = [];
    private readonly double[][] vectors = [.. Enumerable.Repeat<double[]>([], Vectors)];
    private double[] parameters = [];
    private Progress[] progress = [];
    private int parameterCount, size;

    public ModelDynamics Dynamics { get; private set; } = null!;

    public Ensemble Ensemble { get; private set; } = null!;

    public TrajectoryState this[int k] => new(this, k);

    /// <summary>Begins one at each origin.</summary>
    public void Launch(ModelDynamics dynamics, Ensemble ensemble)
    {
        (Dynamics, Ensemble, parameterCount, size) = (dynamics, ensemble, dynamics.Ode.Parameters.Length, dynamics.Size);
        Reserve(ref progress, 1);
        Reserve(ref parameters, parameterCount);
        for (int v = 0; v < Vectors; v++)
            Reserve(ref vectors[v], size);
        var fresh = new Progress { Limits = dynamics.Limits, Method = dynamics.Limits.Method, Season = Season.None };
        (fresh.Capacity, fresh.Calm) = (Delays.UsualSteps, DelayedRest.First(dynamics));
        progress.AsSpan(0, ensemble.Count).Fill(fresh);
        open.Clear();
        for (int k = 0; k < ensemble.Count; k++)
        {
            open.Add(k);
            dynamics.Launch(ensemble.Point(k), ensemble.Start(k), ParametersOf(k), Of(k, Vector.Y), Of(k, Vector.Peak));
            if (dynamics.Forcing.IsPresent)
                progress[k].Season = dynamics.Forcing.At(ParametersOf(k).ToArray());
        }
    }

    /// <summary>The indices of those that meet a condition. The list lasts until the next call.</summary>
    public List<int> Where(Func<TrajectoryState, bool> condition)
    {
        chosen.Clear();
        for (int k = 0; k < Ensemble.Count; k++)
        {
            if (condition(this[k]))
                chosen.Add(k);
        }
        return chosen;
    }

    /// <summary>The same, among those that have no verdict yet.</summary>
    public List<int> Open(Func<TrajectoryState, bool> condition)
    {
        chosen.Clear();
        int kept = 0;
        var indices = CollectionsMarshal.AsSpan(open);
        foreach (int k in indices)
        {
            if (progress[k].IsDecided)
                continue;
            indices[kept++] = k;
            if (condition(this[k]))
                chosen.Add(k);
        }
        CollectionsMarshal.SetCount(open, kept);
        return chosen;
    }

    public ref Progress ProgressOf(int k) => ref progress[k];

    public Span<double> ParametersOf(int k) => parameters.AsSpan(k * parameterCount, parameterCount);

    public Span<double> Of(int k, Vector vector) => vectors[(int)vector].AsSpan(k * size, size);

    private void Reserve<T>(ref T[] array, int each) =>
        array = array.Length < Ensemble.Count * each ? new T[Capacity.For(Ensemble.Count) * each] : array;

    /// <summary>The rest of what a <see cref="TrajectoryState"/> holds.</summary>
    public record struct Progress
    {
        public IntegrationInterval Limits;
        public Season Season;
        public Method Method;
        public Status Status;
        public bool IsDecided;
        public long Steps;
        public int Capacity;
        public WayToDate? WayToDate;
        public CalmSought Calm;
        public double Date, Time, Step, ExplicitTime, ExplicitStep, Invasion, UnmeasuredPeriod, Reached;
    }
}
