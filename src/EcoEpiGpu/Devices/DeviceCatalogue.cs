using EcoEpiGpu.Input;
using EcoEpiGpu.Kernels.Gpu;
using EcoEpiGpu.Kernels.Simd;

namespace EcoEpiGpu.Devices;

/// <summary>The devices of this machine, by the names that <c>--device</c> takes.</summary>
internal static class DeviceCatalogue
{
    private static readonly string[] Names = ["auto", "cpu", "ilgpu-cpu", "reference"];

    public static IReadOnlyList<Device> All(int threads) => [Cpu(threads, SimdWidth.Best), Emulator(), Reference(threads)];

    /// <summary>The devices for a name, or for several joined by commas.</summary>
    public static IReadOnlyList<Device> Select(string names, int threads) =>
        [.. names.Split(',', StringSplitOptions.TrimEntries).Select(name => Named(name, threads)).DistinctBy(device => device.Id)];

    public static Device Cpu(int threads, SimdWidth width) => new("cpu", $"{width.Name}, {Plural(threads)}", threads, () => new SimdBackend(width));

    private static Device Named(string name, int threads) => name switch
    {
        "auto" or "cpu" => Cpu(threads, SimdWidth.Best),
        "ilgpu-cpu" => Emulator(),
        "reference" => Reference(threads),
        _ => throw new InputException($"unknown device '{name}'.{Spelling.Hint(name, Names)}"),
    };

    private static Device Emulator() => new("ilgpu-cpu", "the GPU kernels on ILGPU's CPU accelerator; slow, for checking", 1, () => GpuBackend.Emulated());

    private static Device Reference(int threads) =>
        new("reference", $"plain scalar code, {Plural(threads)}; slow, for checking", threads, null) { SmallestBatch = 1 };

    private static string Plural(int threads) => threads == 1 ? "1 thread" : $"{threads} threads";
}
