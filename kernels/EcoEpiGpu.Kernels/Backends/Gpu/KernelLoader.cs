using System.Reflection;
using EcoEpiGpu.Kernels.Backends.Gpu.Compiling;
using EcoEpiGpu.Kernels.Programs;
using ILGPU.Runtime;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>Puts kernels on a device: from the cache if they are there, and a program's parts side by side.</summary>
/// <param name="accelerator">The device.</param>
/// <param name="language">Null for ILGPU's CPU accelerator, which runs the IL itself.</param>
/// <param name="use">Where the work is counted.</param>
internal sealed class KernelLoader(Accelerator accelerator, KernelLanguage? language, DeviceUse use)
{
    /// <summary>In the cache it stands between a program's parts, each of which is a line of costs and then its text.</summary>
    private const char Separator = '\0';

    private readonly KernelCache cache = KernelCache.OfUser;

    private int GroupSize => Math.Min(KernelLanguage.GroupSize, accelerator.MaxNumThreadsPerGroup);

    public Kernel Load(MethodInfo kernel)
    {
        using var compiling = use.Compiling.Run();
        return language is null ? LoadIL(kernel) : LoadText(kernel, cache.Get($"{language.Dialect} {kernel}", () => Write(kernel)));
    }

    /// <summary>In the order of <see cref="ProgramPart.Cut"/>.</summary>
    public (ProgramPart Part, Kernel Kernel)[] Load(SlotLayout layout, long mostOperations)
    {
        using var compiling = use.Compiling.Run();
        (ProgramPart Part, MethodInfo Kernel)[] Cut() => ProgramPart.Cut(layout, mostOperations, language?.Registers ?? Ptx.UsualRegisters);
        if (language is null)
            return Array.ConvertAll(Cut(), cut => (cut.Part, LoadIL(cut.Kernel)));
        string parts = cache.Get(
            $"{language.Dialect} {mostOperations}\n{Fingerprint.Of(layout.Program)}",
            () => string.Join(Separator, SideBySide(Cut(), cut => $"{cut.Part}\n{Write(cut.Kernel)}")));
        return SideBySide(
            Array.ConvertAll(parts.Split(Separator), part => part.Split('\n', 2)),
            part => (ProgramPart.Parse(part[0]), LoadText(PhaseKernel.Signature(layout.Program.Precision.Type), part[1])));
    }

    // All have ended before a failure is thrown, so none outlives the device.
    private static TResult[] SideBySide<T, TResult>(T[] items, Func<T, TResult> make) => Task.WhenAll(
            items.Select(item => Task.Factory.StartNew(() => make(item), default, TaskCreationOptions.LongRunning, TaskScheduler.Default)))
        .GetAwaiter().GetResult();

    private string Write(MethodInfo kernel)
    {
        use.Add(written: 1);
        return DriverErrors.Explained(() => language!.Write(kernel));
    }

    private Kernel LoadIL(MethodInfo kernel) => accelerator.LoadImplicitlyGroupedKernel(kernel, GroupSize);

    private Kernel LoadText(MethodInfo signature, string text) =>
        BuildLog.Attached(() => accelerator.LoadImplicitlyGroupedKernel(language!.Read(accelerator.Context, signature, text), GroupSize));
}
