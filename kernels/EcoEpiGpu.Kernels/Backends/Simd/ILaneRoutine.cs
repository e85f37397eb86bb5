using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Backends.Simd;

/// <summary>A <see cref="Routine"/>, for one lane at a time.</summary>
internal unsafe interface ILaneRoutine
{
    /// <summary>Given the lane's first slot, and its work space.</summary>
    void Run(double* own, double* space);
}
