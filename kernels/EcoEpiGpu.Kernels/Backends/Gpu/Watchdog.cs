using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>The timer that resets a GPU which keeps a display waiting.</summary>
internal static class Watchdog
{
    /// <summary>CUDA says. OpenCL does not, so there it is assumed everywhere but on Linux, and on Linux under Windows.</summary>
    public static bool MayGuard(Accelerator accelerator) => accelerator is CudaAccelerator cuda
        ? CudaAPI.CurrentAPI.GetDeviceAttribute(DeviceAttributeKind.CU_DEVICE_ATTRIBUTE_KERNEL_EXEC_TIMEOUT, cuda.DeviceId) != 0
        : !OperatingSystem.IsLinux() || Path.Exists("/dev/dxg");
}
