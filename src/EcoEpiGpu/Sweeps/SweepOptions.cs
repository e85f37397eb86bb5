namespace EcoEpiGpu;

/// <summary>How a sweep is run.</summary>
public sealed record SweepOptions
{
    /// <summary>Far more than any one machine has cores.</summary>
    private const int MostThreads = 4096;

    /// <summary>
    /// <c>auto</c>, <c>cpu</c>, <c>cuda[:N]</c>, <c>opencl[:N]</c>, <c>ilgpu-cpu</c> or <c>reference</c>, or several joined by commas.
    /// </summary>
    public string Device { get; init; } = "auto";

    /// <summary>Threads on the processor. Null takes every core.</summary>
    public int? Threads { get; init; }

    /// <summary>Whether to try single precision first, and redo only the doubtful cells in double.</summary>
    public bool SinglePrecision { get; init; }

    /// <summary>Told of trouble that the sweep survives, such as a device that failed. It may be called from any thread.</summary>
    public Action<string>? Warning { get; init; }

    internal int ThreadCount => Threads switch
    {
        null => Environment.ProcessorCount,
        >= 1 and <= MostThreads and int threads => threads,
        _ => throw new InputException($"the number of threads must be from 1 to {MostThreads}, not {Threads}."),
    };
}
