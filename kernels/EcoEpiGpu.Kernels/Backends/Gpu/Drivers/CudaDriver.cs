using System.Runtime.CompilerServices;
using ILGPU;
using ILGPU.Runtime.Cuda;

namespace EcoEpiGpu.Kernels.Backends.Gpu.Drivers;

/// <summary>Finds and opens NVIDIA GPUs.</summary>
internal static class CudaDriver
{
    /// <summary>At O2, ILGPU marks a loop's exit as the same for all threads of a warp, which it is not.</summary>
    public const OptimizationLevel Level = OptimizationLevel.O1;

    // Results of cuInit.
    private const int Success = 0;
    private const int NoDevice = 100;
    private const int DriverMismatch = 803;

    /// <summary>ILGPU is loaded only if the driver starts and has a device.</summary>
    public static unsafe GpuSurvey Survey(DriverLibrary library)
    {
        if (!library.IsInstalled)
        {
            return GpuSurvey.None(
                "the NVIDIA driver is not installed. Get it from nvidia.com/drivers, or with 'ubuntu-drivers install' on Ubuntu "
                + "or 'apt-get install nvidia-driver' on Debian. The CUDA toolkit is not needed.");
        }
        return ((delegate* unmanaged<uint, int>)library.Function("cuInit"))(0) switch
        {
            Success => Describe(),
            NoDevice => GpuSurvey.None(
                "the NVIDIA driver sees no GPU. Check 'nvidia-smi' and CUDA_VISIBLE_DEVICES. "
                + "In a container or a cluster job, ask for a GPU."),
            DriverMismatch => GpuSurvey.None(
                "the NVIDIA driver's library and kernel module differ in version. Restart the machine, or install the driver again."),
            int error => GpuSurvey.None(
                $"the NVIDIA driver did not start (CUDA error {error}). Check 'nvidia-smi', or install the driver again."),
        };
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static GpuSurvey Describe()
    {
        // The instruction set goes by the driver's version, so all cards have one or none has.
        GpuInfo[] devices =
        [
            .. from CudaDevice device in CudaDevice.GetDevices(device => device.InstructionSet.HasValue)
               select new GpuInfo(device.Name, true, true, device.MemorySize, device.NumMultiprocessors, workers => Open(device, workers)),
        ];
        return devices.Length > 0
            ? new GpuSurvey(devices)
            : GpuSurvey.None("the NVIDIA driver is too old, or has no GPU of compute capability 3.0 or more. Install a current driver.");
    }

    // A worker that waits for the GPU sleeps, so that its core is free for another's work on the host.
    private static GpuBackend Open(CudaDevice device, int workers) => GpuBackend.Open(
        Level, context => device.CreateCudaAccelerator(context, CudaAcceleratorFlags.ScheduleBlockingSync), workers);
}
