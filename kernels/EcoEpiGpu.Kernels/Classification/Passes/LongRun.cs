using EcoEpiGpu.Kernels.Classification.Attractors;
using EcoEpiGpu.Kernels.Classification.Equilibria;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Classification.Passes;

/// <summary>A row of <see cref="LongRunProgram"/>'s outputs.</summary>
internal sealed record LongRun
{
    public required Status Status { get; init; }

    /// <summary>All that has been integrated; under forcing, up to the end of the last return.</summary>
    public required double Time { get; init; }

    /// <summary>The t that the equations see.</summary>
    public required double Clock { get; init; }

    /// <summary>In this program.</summary>
    public required long Steps { get; init; }

    /// <summary>Where it stands.</summary>
    public required double[] Y { get; init; }

    /// <summary>Where the last return ended.</summary>
    public required double[] ReturnStart { get; init; }

    public required double[] Peak { get; init; }

    /// <summary>In a period of a cycle.</summary>
    public required int Returns { get; init; }

    /// <summary>The logarithm of a cycle's leading non-trivial multiplier.</summary>
    public required double Exponent { get; init; }

    /// <summary>Of a cycle, a torus or chaos.</summary>
    public required MeasuredAttractor Attractor { get; init; }

    /// <summary>Of an equilibrium or a calm.</summary>
    public required Rest Rest { get; init; }
}
