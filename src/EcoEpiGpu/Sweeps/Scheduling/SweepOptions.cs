using EcoEpiGpu.Kernels.Backends.Simd;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Storage.Outputs;
using EcoEpiGpu.Sweeps.Devices;

namespace EcoEpiGpu;

/// <summary>How a sweep is run.</summary>
public sealed record SweepOptions
{
    /// <summary>Far more than any one machine has cores.</summary>
    private const int MostThreads = 4096;

    /// <summary>
    /// <c>auto</c>, <c>cpu</c>, <c>gpu</c>, <c>cuda[:N]</c>, <c>opencl[:N]</c>, <c>ilgpu-cpu</c> or <c>reference</c>, or several
    /// joined by commas.
    /// </summary>
    public string Device { get; init; } = "auto";

    /// <summary>Threads on the processor. Null takes every core.</summary>
    public int? Threads { get; init; }

    /// <summary>Whether to try single precision first, and redo only the doubtful cells in double.</summary>
    public bool SinglePrecision { get; init; }

    /// <summary>Whether to compute only a coarse grid and the boundaries between its labels, and infer the other cells.</summary>
    public bool Refine { get; init; }

    /// <summary>The part of the grid to compute, for <see cref="Sweep.MergeAsync"/> to join. Null computes all of it.</summary>
    public Shard? Shard { get; init; }

    /// <summary>Whether to replace the map or checkpoint of a different sweep. This sweep's own checkpoint is still used.</summary>
    public bool Force { get; init; }

    /// <summary>Told of trouble that the sweep survives, such as a device that failed. It may be called from any thread.</summary>
    public Action<string>? Warning { get; init; }

    /// <summary>What the map may replace.</summary>
    internal OutputRule Rule
    {
        get => field with { Force = Force };
        init => (field, Force) = (value, value.Force);
    } = new(Maker.Sweep);

    /// <summary>Whether the map is in a folder that will not outlast the run, so that nothing can be carried on.</summary>
    internal bool IsTemporary { get; init; }

    /// <summary>Where compiled kernels are kept from one run to the next, if anywhere.</summary>
    internal SimdBackend? Processor { get; init; }

    /// <summary>Where GPUs are looked for.</summary>
    internal Hardware Hardware { get; init; } = Hardware.Local;

    /// <summary>As in <see cref="MapHeader.Method"/>.</summary>
    internal string Method => Device.Trim() == "reference" ? "reference" : SinglePrecision ? "single" : "double";

    internal int ThreadCount => Threads switch
    {
        null => Environment.ProcessorCount,
        >= 1 and <= MostThreads and int threads => threads,
        _ => throw new InputException($"the number of threads must be from 1 to {MostThreads}, not {Threads}."),
    };
}
