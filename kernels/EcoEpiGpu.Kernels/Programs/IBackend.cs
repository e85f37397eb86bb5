namespace EcoEpiGpu.Kernels.Programs;

/// <summary>Compiles programs for one device. Any thread may ask it for a runner, and each program is compiled once.</summary>
internal interface IBackend : IDisposable
{
    IKernelRunner CreateRunner(KernelProgram program);
}
