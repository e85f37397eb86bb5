using System.Globalization;
using EcoEpiGpu.Input;
using EcoEpiGpu.Kernels.Backends.Gpu;
using EcoEpiGpu.Kernels.Backends.Gpu.Drivers;
using EcoEpiGpu.Kernels.Backends.Simd;
using EcoEpiGpu.Kernels.Backends.Teams;

namespace EcoEpiGpu.Sweeps.Devices;

/// <summary>The devices of a machine, by the names that <c>--device</c> takes.</summary>
internal static class DeviceCatalogue
{
    /// <summary>With two workers, one transfers while the other computes.</summary>
    private const int FewestGpuWorkers = 2;

    /// <summary>Trajectories for each multiprocessor, over all workers, that keep a GPU full.</summary>
    private const int GpuFill = 2048;

    /// <summary>With this many, the wait for a batch's slowest costs little. More would only take the host's memory.</summary>
    private const int GpuPlenty = 8192;

    /// <summary>A chunk is a row group, which a reader holds whole.</summary>
    private const int LargestGpuBatch = 1 << 18;

    /// <summary>A few trajectories for each lane of a vector.</summary>
    private const int CpuShare = 32;

    private static readonly string[] Names = ["auto", "cpu", "gpu", "cuda", "opencl", "ilgpu-cpu", "reference"];

    public static IReadOnlyList<Device> All(int threads) =>
    [
        Cpu(threads, SimdWidth.Best),
        .. from driver in Hardware.Local.Drivers
           from found in driver.Survey.Value.Devices.Index()
           select Gpu(driver.Name, found.Index, found.Item, threads),
        Emulator(),
        Reference(threads),
    ];

    /// <summary>The devices for a name, or for several joined by commas.</summary>
    /// <param name="names">As in <see cref="SweepOptions.Device"/>.</param>
    /// <param name="threads">On the processor.</param>
    /// <param name="hardware">By default, this machine.</param>
    /// <param name="needsDouble">Whether <c>auto</c> and <c>gpu</c> must pass over a GPU without double precision.</param>
    /// <exception cref="InputException">A name is unknown, or its driver or device is missing.</exception>
    public static IReadOnlyList<Device> Select(string names, int threads, Hardware? hardware = null, bool needsDouble = true)
    {
        hardware ??= Hardware.Local;
        return
        [
            .. names.Split(',', StringSplitOptions.TrimEntries).SelectMany(name => name switch
            {
                "auto" => [Auto(threads, hardware, needsDouble)],
                "gpu" => EveryGpu(threads, hardware, needsDouble),
                _ => [Named(name, threads, hardware)],
            }).DistinctBy(device => device.Id),
        ];
    }

    public static Device Cpu(int threads, SimdWidth width) =>
        new("cpu", $"{width.Name}, {Plural(threads)}", threads, () => new SimdBackend(width)) { SmallestShare = CpuShare };

    public static Device Reference(int threads) =>
        new("reference", $"plain scalar code, {Plural(threads)}; slow, for checking", threads, null) { SmallestBatch = 1 };

    // The largest GPU, by CUDA if it has one. OpenCL on the processor is slower than the processor's own vectors.
    private static Device Auto(int threads, Hardware hardware, bool needsDouble)
    {
        Device? Best(string driver, GpuSurvey survey) => survey.Devices.Index()
            .Where(found => found.Item.IsGpu && (found.Item.HasDouble || !needsDouble))
            .OrderByDescending(found => (!found.Item.IsIntegrated, found.Item.Multiprocessors))
            .Select(found => Gpu(driver, found.Index, found.Item, threads))
            .FirstOrDefault();

        return Best("cuda", hardware.Cuda.Value)
            ?? (hardware.HasOpenClGpu() ? Best("opencl", hardware.OpenCl.Value) : null)
            ?? Cpu(threads, SimdWidth.Best);
    }

    // By one driver only, since OpenCL lists CUDA's cards again.
    private static Device[] EveryGpu(int threads, Hardware hardware, bool needsDouble)
    {
        foreach (var (driver, survey) in hardware.Drivers)
        {
            var best = survey.Value.Devices.Index()
                .Where(found => found.Item.IsGpu)
                .GroupBy(found => (found.Item.HasDouble || !needsDouble, !found.Item.IsIntegrated))
                .MaxBy(kind => kind.Key);
            if (best is not null)
                return [.. best.Select(found => Gpu(driver, found.Index, found.Item, threads / best.Count()))];
        }
        var causes = hardware.Drivers.Select(driver => $"\n  {driver.Name}: "
            + (driver.Survey.Value.Devices.Count == 0 ? driver.Survey.Value.Remedy : "none of its devices is a GPU."));
        throw new InputException($"a GPU was asked for, and {Environment.MachineName} has none that can be used.{string.Concat(causes)}");
    }

    private static Device Named(string name, int threads, Hardware hardware) => name.Split(':', 2) switch
    {
        ["cpu"] => Cpu(threads, SimdWidth.Best),
        ["ilgpu-cpu"] => Emulator(),
        ["reference"] => Reference(threads),
        ["cuda", .. var number] => Numbered("cuda", number.FirstOrDefault("0"), hardware.Cuda, threads),
        ["opencl", .. var number] => Numbered("opencl", number.FirstOrDefault("0"), hardware.OpenCl, threads),
        _ => throw new InputException($"unknown device '{name}'.{Spelling.Hint(name, Names)}"),
    };

    private static Device Numbered(string driver, string number, Lazy<GpuSurvey> survey, int threads)
    {
        if (!int.TryParse(number, NumberStyles.None, CultureInfo.InvariantCulture, out int index))
            throw new InputException($"'{driver}:{number}' needs a device's number after the colon, as in {driver}:0.");
        var found = survey.Value.Devices;
        if (found.Count == 0)
            throw new InputException($"there is no {driver} device: {survey.Value.Remedy}");
        return index < found.Count
            ? Gpu(driver, index, found[index], threads)
            : throw new InputException(
                $"there is no {driver}:{index}. Choose from: {string.Join(", ", found.Select((gpu, k) => $"{driver}:{k} ({gpu.Name})"))}.");
    }

    private static Device Gpu(string driver, int index, GpuInfo gpu, int threads)
    {
        int workers = gpu.IsGpu ? Math.Max(threads, FewestGpuWorkers) : FewestGpuWorkers;
        string description = string.Create(CultureInfo.InvariantCulture, $"{gpu.Name}, {gpu.Bytes / (double)(1 << 30):0.#} GiB")
            + (gpu.IsGpu ? "" : ", not a GPU") + (gpu.HasDouble ? "" : ", single precision only");
        var device = new Device($"{driver}:{index}", description, workers, () => gpu.Open(workers))
        {
            HasDouble = gpu.HasDouble,
            HasDriver = true,
            RoundsSingleExactly = gpu.RoundsSingleExactly,
        };
        int Batch(int each) => Math.Clamp(each * gpu.Multiprocessors / workers, device.SmallestBatch, LargestGpuBatch);
        return !gpu.IsGpu ? device
            : device with { Help = Help.AfterFirstLaunch, SmallestBatch = Batch(GpuFill), LargestBatch = Batch(GpuPlenty) };
    }

    private static Device Emulator() =>
        new("ilgpu-cpu", "the GPU kernels on ILGPU's CPU accelerator; slow, for checking", 1, () => GpuBackend.Emulated());

    private static string Plural(int threads) => threads == 1 ? "1 thread" : $"{threads} threads";
}
