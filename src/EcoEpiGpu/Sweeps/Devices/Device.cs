using EcoEpiGpu.Kernels.Backends.Teams;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Sweeps.Devices;

/// <summary>Something that can integrate trajectories.</summary>
/// <param name="Id">As a user names it, such as <c>cpu</c> or <c>cuda:0</c>.</param>
/// <param name="Description">In words.</param>
/// <param name="Workers">How many threads feed it.</param>
/// <param name="Open">Makes its back end. Null for the reference path, which has none.</param>
internal sealed record Device(string Id, string Description, int Workers, Func<IBackend>? Open)
{
    /// <summary>The most trajectories that a worker takes at once. On the processor, enough for a good row group.</summary>
    public int LargestBatch { get; init; } = 32_768;

    /// <summary>The fewest that keep it busy.</summary>
    public int SmallestBatch { get; init; } = 256;

    /// <summary>The fewest that are worth taking so that all workers finish together. By default, <see cref="SmallestBatch"/>.</summary>
    public int SmallestShare
    {
        get => field > 0 ? Math.Min(field, SmallestBatch) : SmallestBatch;
        init;
    }

    public bool HasDouble { get; init; } = true;

    /// <summary>Whether a driver compiles its kernels, as on CUDA and OpenCL. Such a device is checked before it is trusted.</summary>
    public bool HasDriver { get; init; }

    /// <summary>What the processor does for a device with a driver.</summary>
    public Help Help { get; init; }

    /// <summary>Whether it gives the processor's bits in single precision, as every device does in double.</summary>
    public bool RoundsSingleExactly { get; init; } = true;

    /// <summary>Takes over if every device fails.</summary>
    public Device? Standby { get; init; }

    public override string ToString() => $"{Id} ({Description})";
}
