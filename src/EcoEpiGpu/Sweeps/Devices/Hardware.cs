using EcoEpiGpu.Kernels.Backends.Gpu.Drivers;

namespace EcoEpiGpu.Sweeps.Devices;

/// <summary>A machine's GPU drivers, each asked only when its answer is needed.</summary>
/// <param name="Cuda">NVIDIA's.</param>
/// <param name="OpenCl">Anyone's.</param>
/// <param name="HasOpenClGpu">Far cheaper to ask than <paramref name="OpenCl"/>.</param>
internal sealed record Hardware(Lazy<GpuSurvey> Cuda, Lazy<GpuSurvey> OpenCl, Func<bool> HasOpenClGpu)
{
    public static Hardware Local { get; } = new(
        new(() => CudaDriver.Survey(DriverLibrary.Cuda)),
        new(() => OpenClDriver.Survey(DriverLibrary.OpenCl)),
        () => OpenClDriver.HasGpu(DriverLibrary.OpenCl));

    /// <summary>Each driver, by its name in <c>--device</c>.</summary>
    public IReadOnlyList<(string Name, Lazy<GpuSurvey> Survey)> Drivers => [("cuda", Cuda), ("opencl", OpenCl)];
}
