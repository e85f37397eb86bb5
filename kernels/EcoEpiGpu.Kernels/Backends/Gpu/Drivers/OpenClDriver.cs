using System.Runtime.CompilerServices;
using EcoEpiGpu.Kernels.Backends.Gpu.Compiling;
using ILGPU.Backends.OpenCL;
using ILGPU.Runtime.OpenCL;

namespace EcoEpiGpu.Kernels.Backends.Gpu.Drivers;

/// <summary>Finds and opens OpenCL devices.</summary>
internal static class OpenClDriver
{
    private const string Runtimes =
        "the OpenCL runtime of the GPU's maker. On Windows it comes with the graphics driver. On Linux it is part of ROCm for AMD, "
        + "the package intel-opencl-icd for Intel, or pocl-opencl-icd for the processor.";

    /// <summary>CL_DEVICE_HOST_UNIFIED_MEMORY, which ILGPU does not name.</summary>
    private const CLDeviceInfoType HostUnifiedMemory = (CLDeviceInfoType)0x1035;

    /// <summary>Through one of these, Linux reaches any GPU.</summary>
    private static readonly string[] LinuxGpuNodes = ["/dev/dri", "/dev/kfd", "/dev/nvidiactl", "/dev/dxg", "/dev/mali0"];

    /// <summary>Whether a survey would find a GPU. It loads no ILGPU, and on Linux without a GPU no OpenCL runtime either.</summary>
    public static unsafe bool HasGpu(DriverLibrary library)
    {
        const int MostPlatforms = 16;
        const ulong GpuType = 1 << 2;
        if ((OperatingSystem.IsLinux() && !LinuxGpuNodes.Any(Path.Exists)) || !library.IsInstalled)
            return false;

        var getPlatforms = (delegate* unmanaged<uint, nint*, uint*, int>)library.Function("clGetPlatformIDs");
        var getDevices = (delegate* unmanaged<nint, ulong, uint, nint*, uint*, int>)library.Function("clGetDeviceIDs");
        nint* platforms = stackalloc nint[MostPlatforms];
        uint count, gpus;
        if (getPlatforms(MostPlatforms, platforms, &count) != 0)
            return false;
        for (int i = 0; i < Math.Min(count, MostPlatforms); i++)
        {
            if (getDevices(platforms[i], GpuType, 0, null, &gpus) == 0 && gpus > 0)
                return true;
        }
        return false;
    }

    /// <summary>Cards come first, then integrated GPUs, then the rest.</summary>
    public static GpuSurvey Survey(DriverLibrary library) =>
        library.IsInstalled ? Describe() : GpuSurvey.None($"OpenCL is not installed. Install {Runtimes}");

    internal static GpuInfo Describe(CLDevice device) => new(
        device.Name.Trim(),
        device.DeviceType.HasFlag(CLDeviceType.CL_DEVICE_TYPE_GPU),
        device.Capabilities.Float64,
        device.MemorySize,
        device.NumMultiprocessors,
        workers => Open(device, workers))
    {
        IsIntegrated = device.GetDeviceInfo(HostUnifiedMemory, out int unified) == CLError.CL_SUCCESS && unified != 0,
    };

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static GpuSurvey Describe()
    {
        CLDevice[] all = [.. CLDevice.GetDevices(_ => true).Cast<CLDevice>()];
        GpuInfo[] usable = [.. all.Where(device => device.CLStdVersion >= new CLCVersion(1, 2)).Select(Describe)];
        if (usable.Length > 0)
            return new GpuSurvey([.. usable.OrderByDescending(device => (device.IsGpu, !device.IsIntegrated))]);
        return GpuSurvey.None(all.Length == 0
            ? $"OpenCL lists no device. Install {Runtimes}"
            : $"the OpenCL driver of {all[0].Name.Trim()} is too old: version 1.2 is needed. Install {Runtimes}");
    }

    private static GpuBackend Open(CLDevice device, int workers)
    {
        // ILGPU refuses a device without generic address space, though at O2 these kernels have no generic pointer.
        typeof(CLCapabilityContext).GetProperty(nameof(CLCapabilityContext.GenericAddressSpace))!.SetValue(device.Capabilities, true);
        var language = new OpenClC(device.Capabilities.Float64, device.CLStdVersion, device.Vendor);
        return GpuBackend.Open(language, device.CreateCLAccelerator, workers);
    }
}
