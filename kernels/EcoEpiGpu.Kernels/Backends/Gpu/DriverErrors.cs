using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.OpenCL;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>What to do with the exceptions of a driver.</summary>
internal static class DriverErrors
{
    /// <summary>Gives a message that names the cause to those of ILGPU's exceptions that lack one.</summary>
    public static T Explained<T>(Func<T> call)
    {
        try
        {
            return call();
        }
        catch (CLException e)
        {
            throw new InvalidOperationException($"OpenCL reported {e.Error}", e);
        }
        catch (InternalCompilerException e)
        {
            throw new InvalidOperationException($"ILGPU could not compile a kernel: {e.GetBaseException().Message}", e);
        }
    }

    public static void Explained(Action call) => Explained(() =>
    {
        call();
        return true;
    });

    /// <summary>A device that has failed also fails to free anything, and that must not cost the finished sweep.</summary>
    public static void Release(params ReadOnlySpan<IDisposable?> resources)
    {
        foreach (var resource in resources)
        {
            try
            {
                resource?.Dispose();
            }
            catch (AcceleratorException)
            {
                // The driver takes it back when the process ends.
            }
        }
    }
}
