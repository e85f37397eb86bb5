using EcoEpiGpu.Kernels.Integrators.Runs;

namespace EcoEpiGpu.Reference.Noisy;

/// <summary>Moves the noisy paths of one field.</summary>
internal interface IPaths
{
    /// <summary>Takes each through its next stretch. One that has a tangent is tallied.</summary>
    void Move(IReadOnlyList<NoisyPath> paths, CancellationToken cancellation);
}
