using EcoEpiGpu.Kernels.Integrators.Motions;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Integrators.Runs;

/// <summary>A path under way, which is moved one stretch at a time. Its states are in the field's coordinates.</summary>
/// <param name="Parameters">Of the field.</param>
/// <param name="Y">Where it stands.</param>
/// <param name="Peak">Of each coordinate.</param>
/// <param name="Key">Of its cell and start.</param>
internal sealed record NoisyPath(double[] Parameters, double[] Y, double[] Peak, double Key)
{
    /// <summary>A whole number that tells the paths of one key apart.</summary>
    public double Stream { get; init; }

    /// <summary>Empty unless its stretches are tallied.</summary>
    public double[] Tangent { get; set; } = [];

    /// <summary>For each state, 1 if the tangent leaves it out. Empty with it.</summary>
    public double[] Ignored { get; set; } = [];

    /// <summary>For each of the field's risks, the chance that it has never held.</summary>
    public double[] Spared { get; init; } = [];

    /// <summary>A step's share of the shortest time scale.</summary>
    public double Stride { get; set; }

    public double MaxStep { get; set; }

    /// <summary>The longest that the next step may be. 0 asks for a first guess.</summary>
    public double Step { get; set; }

    public long Steps { get; set; }

    /// <summary>Of the next stretch.</summary>
    public Stops Stops { get; set; } = new([0, double.MaxValue], []);

    /// <summary>At the last of its stops, it goes through them again if it has taken fewer steps than this.</summary>
    public long Quota { get; set; }

    public double StepLimit { get; set; }

    /// <summary>How the last stretch ended: <see cref="Status.OutOfTime"/> at the last of its stops.</summary>
    public Status Status { get; set; }

    public double Time { get; set; }

    /// <summary>Of the last stretch.</summary>
    public Tally? Tally { get; set; }
}
