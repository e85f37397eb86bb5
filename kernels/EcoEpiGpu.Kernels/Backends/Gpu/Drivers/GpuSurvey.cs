namespace EcoEpiGpu.Kernels.Backends.Gpu.Drivers;

/// <summary>What one driver offers.</summary>
/// <param name="Devices">In the order that numbers them.</param>
/// <param name="Remedy">If there are none: why, and what to install.</param>
internal sealed record GpuSurvey(IReadOnlyList<GpuInfo> Devices, string? Remedy = null)
{
    public static GpuSurvey None(string remedy) => new([], remedy);
}

/// <summary>A device as its driver describes it.</summary>
/// <param name="Name">The maker's.</param>
/// <param name="IsGpu">False for a processor behind an OpenCL driver.</param>
/// <param name="HasDouble">Whether it computes in double precision at all.</param>
/// <param name="Bytes">Its memory.</param>
/// <param name="Multiprocessors">Or compute units.</param>
/// <param name="Open">Makes a back end that this many threads will share.</param>
internal sealed record GpuInfo(string Name, bool IsGpu, bool HasDouble, long Bytes, int Multiprocessors, Func<int, GpuBackend> Open)
{
    /// <summary>Whether it shares the processor's memory. Such a GPU may count more compute units than a far faster card.</summary>
    public bool IsIntegrated { get; init; }

    /// <summary>
    /// Whether single precision gives the processor's bits too. OpenCL allows its quotients and roots to be a little off.
    /// </summary>
    public bool RoundsSingleExactly { get; init; }
}
