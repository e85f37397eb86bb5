using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Classification.Passes;

/// <summary>A row of <see cref="LongRunProgram"/>'s outputs. From the laps on, it describes the attractor, if one was found.</summary>
/// <param name="Status">How it ended.</param>
/// <param name="Time">All the time that has been integrated; under forcing, up to the end of the last lap.</param>
/// <param name="Clock">The t that the equations see.</param>
/// <param name="Steps">In this program.</param>
/// <param name="Y">Where it stands.</param>
/// <param name="LapStart">Where the last lap ended.</param>
/// <param name="Peak">Of each coordinate.</param>
/// <param name="Laps">In a period of a cycle.</param>
/// <param name="Exponent">The logarithm of a cycle's leading non-trivial multiplier, or the rate of an equilibrium.</param>
/// <param name="ExponentError">The standard error of a Lyapunov exponent.</param>
/// <param name="Dying">1 for a species that dies out.</param>
/// <param name="Change">Of such a species' logarithm.</param>
/// <param name="Elapsed">The period, or the time over which chaos was measured.</param>
/// <param name="Growth">The logarithm of the factor by which the tangent grew in that time.</param>
/// <param name="Integral">Of each state and integrand.</param>
/// <param name="Low">The lowest of each coordinate.</param>
/// <param name="High">The highest of each coordinate.</param>
internal sealed record LongRun(
    Status Status, double Time, double Clock, long Steps, double[] Y, double[] LapStart, double[] Peak, int Laps, double Exponent,
    double ExponentError, double[] Dying, double[] Change, double Elapsed, double Growth, double[] Integral, double[] Low, double[] High)
{
    /// <summary>Of an equilibrium, in the states themselves.</summary>
    public double[] Root { get; init; } = [];
}
