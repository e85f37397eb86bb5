using System.Runtime.InteropServices;
using System.Runtime.Loader;

namespace EcoEpiGpu.Kernels.Backends.Gpu.Drivers;

/// <summary>A driver's native library. Looking for it does not load ILGPU.</summary>
/// <param name="importName">What ILGPU calls it.</param>
/// <param name="paths">What it may be called on this system.</param>
internal sealed class DriverLibrary(string importName, params string[] paths)
{
    private readonly Lazy<nint> handle = new(() => Load(importName, paths));

    /// <summary>Windows' Linux and many containers keep it in folders that the loader does not search.</summary>
    public static DriverLibrary Cuda { get; } = new(
        "cuda",
        OperatingSystem.IsWindows() ? ["nvcuda.dll"]
        : ["libcuda.so.1", "/usr/lib/wsl/lib/libcuda.so.1", "/usr/local/nvidia/lib64/libcuda.so.1"]);

    public static DriverLibrary OpenCl { get; } = new(
        "OpenCL",
        OperatingSystem.IsWindows() ? "OpenCL.dll"
        : OperatingSystem.IsMacOS() ? "/System/Library/Frameworks/OpenCL.framework/OpenCL"
        : "libOpenCL.so.1");

    public bool IsInstalled => handle.Value != 0;

    public nint Function(string name) => NativeLibrary.GetExport(handle.Value, name);

    private static nint Load(string importName, string[] paths)
    {
        foreach (string path in paths)
        {
            if (!NativeLibrary.TryLoad(path, out nint library))
                continue;
            // ILGPU asks for libcuda.so and libOpenCL.so, links that often only development packages install.
            AssemblyLoadContext.GetLoadContext(typeof(DriverLibrary).Assembly)!.ResolvingUnmanagedDll +=
                (asking, name) => name == importName && asking.GetName().Name == "ILGPU" ? library : 0;
            return library;
        }
        return 0;
    }
}
