using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Reference.Trajectories;

/// <summary>What a jump can do to a species and a flow cannot, as the host's rules allow for it.</summary>
internal static class Crashes
{
    /// <summary>Over a step of fewer e-folds than this, Simpson's rule is good to 1e-7.</summary>
    private const double GentleRise = 0.1;

    /// <summary>
    /// A flow's logarithm is held here, so that no decline, however long, turns a scarce species into an absent one. A jump that squares a
    /// species again and again may.
    /// </summary>
    public static double DeepestLog(this ModelDynamics dynamics) =>
        Jumps(dynamics) ? double.NegativeInfinity : VectorField.PresentLog / 1000;

    /// <summary>A jump can multiply a species by one that is dying itself, and its losses then grow without limit.</summary>
    public static bool Hastens(this ModelDynamics dynamics, double loss, double lossBefore) =>
        Jumps(dynamics) && lossBefore < -1 && loss < lossBefore;

    /// <summary>
    /// How far a change in a species' rate speaks against that rate. Where losses can hasten, only a rise in a loss does.
    /// </summary>
    public static double Relief(this ModelDynamics dynamics, double rate, double change) =>
        Jumps(dynamics) && rate < 0 ? change : Math.Abs(change);

    /// <summary>Of a state so many e-folds below its peak, as <see cref="Thresholds.EmptyClassDepth"/>.</summary>
    public static bool IsEmptyClass(this ModelDynamics dynamics, int i, double depth) =>
        Jumps(dynamics) && dynamics.IsLogarithmic(i) && depth > Thresholds.EmptyClassDepth;

    /// <summary>The depth of trough that makes a segment's end less certain. A jump is exact, so only one that it ends in counts.</summary>
    public static double Trough(this ModelDynamics dynamics, double atEnd, double deepest) => Jumps(dynamics) ? atEnd : deepest;

    /// <summary>Whether a state acts on nothing, going by the flow's Jacobian. It might still act through a jump.</summary>
    public static bool ActsOnNothing(this ModelDynamics dynamics, int i, double[] jacobian) =>
        !Jumps(dynamics) && Enumerable.Range(0, dynamics.Size).All(row => jacobian[(row * dynamics.Size) + i] == 0);

    /// <summary>
    /// Between pulses a species may simply decay, which its logarithm does in one step. This is what Simpson's rule misses of the mean of
    /// an exponential.
    /// </summary>
    public static double MissedDecay(this ModelDynamics dynamics, int i, double from, double to)
    {
        if (!Jumps(dynamics) || !dynamics.IsLogarithmic(i) || !(Math.Abs(to - from) > GentleRise))
            return 0;
        double first = Math.Exp(from), last = Math.Exp(to);
        return ((last - first) / (to - from)) - ((first + (4 * Math.Exp((from + to) / 2)) + last) / 6);
    }

    private static bool Jumps(ModelDynamics dynamics) => dynamics.Field.Jumps.Length > 0;
}
