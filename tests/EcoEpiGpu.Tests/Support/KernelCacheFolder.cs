using System.Runtime.CompilerServices;

namespace EcoEpiGpu.Tests.Support;

/// <summary>Keeps the tests' kernels out of the user's cache.</summary>
internal static class KernelCacheFolder
{
    [ModuleInitializer]
    public static void Choose() =>
        Environment.SetEnvironmentVariable("ECOEPI_CACHE", Path.Combine(AppContext.BaseDirectory, "kernel-cache"));
}
