using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Sweeps.Devices;

/// <summary>
/// A device that is opened once for many engines. It gets no help from the processor and no check, so what it gives is its own.
/// </summary>
internal sealed class OpenDevice : IDisposable
{
    private readonly IBackend? backend;

    public OpenDevice(Device device)
    {
        backend = device.Open?.Invoke();
        Alone = device with { Open = backend is null ? null : () => new Borrowed(backend), HasDriver = false, Workers = 1 };
    }

    public Device Alone { get; }

    public void Dispose() => backend?.Dispose();

    private sealed class Borrowed(IBackend backend) : IBackend
    {
        public IKernelRunner CreateRunner(KernelProgram program) => backend.CreateRunner(program);

        public void Dispose()
        {
        }
    }
}
