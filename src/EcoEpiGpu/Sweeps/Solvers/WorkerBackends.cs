using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Sweeps.Solvers;

/// <summary>Where one worker runs its kernels.</summary>
/// <param name="Device">For every pass that it has the precision for.</param>
/// <param name="Host">The processor's vectors, for the passes that the host steers.</param>
/// <param name="Precision">Of the first pass.</param>
/// <param name="HasDouble">Whether the device can compute in double precision.</param>
internal sealed record WorkerBackends(Runners Device, Runners Host, Precision Precision, bool HasDouble) : IDisposable
{
    public Runners For(Precision precision) => precision.IsDouble && !HasDouble ? Host : Device;

    public void Dispose()
    {
        Device.Dispose();
        Host.Dispose();
    }
}
