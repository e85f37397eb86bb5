using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>Measures changes near a segment without units: a species by its logarithm, any other state against its size there.</summary>
internal sealed class Scaling(ModelDynamics dynamics, Segment segment, double[] peak)
{
    /// <summary>A species this many e-folds below its peak adds under 1e-4 to a total.</summary>
    private const double AmpleDepth = 9;

    /// <summary>An absorbing species that stays below this is waiting at its trace level.</summary>
    private const double NearTrace = 1e-200;

    /// <summary>The widest relative range, up to 1, among the states that matter.</summary>
    public double Amplitude => Math.Min(1, Enumerable.Range(0, dynamics.Size).Where(Matters).Select(AmplitudeOf).DefaultIfEmpty().Max());

    public double AmplitudeOf(int i) => Change(i, segment.Low[i], segment.High[i]);

    /// <summary>How many e-folds a species stayed below its peak. 0 for any other state.</summary>
    public double Depth(int i) => dynamics.Field.IsSpecies(i) ? Change(i, segment.High[i], peak[i]) : 0;

    /// <summary>Whether a species was at zero throughout.</summary>
    public bool IsGone(int i) =>
        dynamics.Field.Kinds[i] == StateKind.Absorbing ? segment.High[i] < NearTrace : dynamics.IsAbsent(i, segment.High[i]);

    public bool IsFaded(int i) => IsGone(i) || Depth(i) > Thresholds.FadedDepth;

    /// <summary>Whether a species is a share of any total at the end of the segment.</summary>
    public bool IsAmple(int i) => dynamics.Field.IsSpecies(i) && Change(i, segment.End[i], peak[i]) < AmpleDepth;

    /// <summary>Whether the state acts on the others.</summary>
    public bool Matters(int i) => !IsFaded(i) && !dynamics.IsPassive[i];

    public double Change(int i, double from, double to) => dynamics.Field.Kinds[i] switch
    {
        StateKind.Logarithmic => to - from,
        StateKind.Absorbing => Math.Log(Math.Max(to, VectorField.Trace) / Math.Max(from, VectorField.Trace)),
        _ => (to - from) / Unit(i, from),
    };

    /// <summary>The inverse of <see cref="Change"/>.</summary>
    public double Changed(int i, double from, double change) =>
        dynamics.Field.Kinds[i] != StateKind.Absorbing ? from + (change * Unit(i, from))
        : from > 0 ? Math.Max(from * Math.Exp(change), VectorField.Trace)
        : 0;

    /// <summary>The small change in a coordinate, at that value, for each unit of the scaling.</summary>
    public double Unit(int i, double at) => dynamics.Field.Kinds[i] switch
    {
        StateKind.Logarithmic => 1,
        StateKind.Absorbing => Math.Max(at, VectorField.Trace),
        _ => Math.Max(Math.Max(-segment.Low[i], segment.High[i]), Thresholds.FreeFloor * dynamics.TypicalSize(i, peak[i])),
    };

    /// <summary>The size of a change, allowing for the lower accuracy in a trough.</summary>
    public double Size(int i, double change) =>
        Math.Abs(change) / (dynamics.IsLogarithmic(i) ? 1 + (Thresholds.SlackPerDepth * TroughOf(i)) : 1);

    /// <summary>The largest change between two points, among the states that matter.</summary>
    public double Distance(double[] from, double[] to)
    {
        double distance = 0;
        for (int i = 0; i < from.Length; i++)
            distance = Math.Max(distance, Matters(i) && !IsEmptyClass(i, from[i], to[i]) ? Size(i, Change(i, from[i], to[i])) : 0);
        return distance;
    }

    /// <summary>Whether a coordinate has fallen as <see cref="Thresholds.EmptyClassDepth"/> describes.</summary>
    public bool IsEmptyClass(int i, double from, double to) => to < from && dynamics.IsEmptyClass(i, peak[i] - from);

    private double TroughOf(int i) => dynamics.Trough(Change(i, segment.End[i], segment.High[i]), AmplitudeOf(i));
}
