using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Classification.Equilibria;

/// <summary>What a <see cref="RestTest"/> has found. The parts that it does not give are empty.</summary>
/// <param name="Rate">Of an equilibrium; or of a calm, that at which a spiral was seen to contract, or 0.</param>
/// <param name="Root">Of an equilibrium, in the states themselves.</param>
/// <param name="Low">Of a calm: the lowest of each coordinate that is not delayed.</param>
/// <param name="High">And the highest.</param>
internal sealed record Rest(double Rate, double[] Root, double[] Low, double[] High);

/// <summary>How near to rest a trajectory must seem.</summary>
/// <param name="Range">The largest relative range that counts as small.</param>
/// <param name="Scarcity">The largest share of its peak at which a species counts as scarce.</param>
internal readonly record struct Reach(double Range, double Scarcity);

/// <summary>The places of a <see cref="Rest"/>.</summary>
internal sealed record RestOutputs(int Rate, Range Root = default, Range Low = default, Range High = default)
{
    public Rest Read(ReadOnlySpan<double> row) => new(row[Rate], [.. row[Root]], [.. row[Low]], [.. row[High]]);
}

/// <summary>
/// Decides that a trajectory has come to rest: an <see cref="EquilibriumTest"/> by eigenvalues, or a <see cref="CalmTest"/> with the
/// host's characteristic roots. This base is the one for forcing and for maps, and adds nothing: rest is there a cycle of one return,
/// which the test for cycles judges by its multipliers.
/// </summary>
internal class RestTest
{
    /// <summary>A spiral is tested once its amplitude is no more than this, and its root may be twice as far.</summary>
    public const double SpiralAmplitude = 0.1;

    /// <summary>Those that follow <see cref="Probe"/> or <see cref="Suspect"/> in a round.</summary>
    public virtual Phase[] Phases => [];

    public virtual RestOutputs AddTo(Layout outputs) => new(Rate: 0);

    /// <summary>Writes how near to rest a trajectory must seem, if the test does not choose that itself.</summary>
    public virtual void Write(Span<double> row, Reach reach)
    {
    }

    public virtual void Begin(Phase phase)
    {
    }

    /// <summary>Sends a trajectory that starts beside a root straight to the test, from the phase that finds its first slope.</summary>
    public virtual void ProbeStart(Phase begin)
    {
    }

    /// <summary>Adds to the phase that takes steps.</summary>
    public virtual void Watch(Phase phase)
    {
    }

    /// <summary>Adds a quick look to a phase, and sends the trajectories that seem at rest on to the test.</summary>
    public virtual void Probe(Phase phase)
    {
    }

    /// <summary>Takes note of a return that has ended, after which the trajectory may be moved or its section changed.</summary>
    public virtual void NoteReturn(Phase phase, Expr[] dying, Expr isDisturbed)
    {
    }

    /// <summary>Sends on a small orbit whose return has just ended, if it contracts at a rate below 0.</summary>
    public virtual void Suspect(Phase phase, Expr when, Expr rate, Expr[] dying)
    {
    }
}
