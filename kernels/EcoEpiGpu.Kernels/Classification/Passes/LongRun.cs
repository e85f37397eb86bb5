using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Classification.Passes;

/// <summary>A row of <see cref="LongRunProgram"/>'s outputs. From the returns on, it describes the attractor, if one was found.</summary>
/// <param name="Status">How it ended.</param>
/// <param name="Time">All the time that has been integrated; under forcing, up to the end of the last return.</param>
/// <param name="Clock">The t that the equations see.</param>
/// <param name="Steps">In this program.</param>
/// <param name="Y">Where it stands.</param>
/// <param name="ReturnStart">Where the last return ended.</param>
/// <param name="Peak">Of each coordinate.</param>
/// <param name="Returns">In a period of a cycle.</param>
/// <param name="Exponent">The logarithm of a cycle's leading non-trivial multiplier, or the rate of an equilibrium.</param>
/// <param name="ExponentError">The standard error of a Lyapunov exponent.</param>
/// <param name="Dying">1 for a species that dies out.</param>
/// <param name="Change">Of such a species' logarithm.</param>
/// <param name="Elapsed">The period, or the time over which chaos was measured.</param>
/// <param name="Growth">The logarithm of the factor by which the tangent grew in that time.</param>
/// <param name="Integral">Of each state and integrand.</param>
/// <param name="Low">The lowest of each coordinate. Of a calm, in its window.</param>
/// <param name="High">The highest of each coordinate.</param>
internal sealed record LongRun(
    Status Status, double Time, double Clock, long Steps, double[] Y, double[] ReturnStart, double[] Peak, int Returns, double Exponent,
    double ExponentError, double[] Dying, double[] Change, double Elapsed, double Growth, double[] Integral, double[] Low, double[] High)
{
    /// <summary>Of an equilibrium, in the states themselves.</summary>
    public double[] Root { get; init; } = [];
}
