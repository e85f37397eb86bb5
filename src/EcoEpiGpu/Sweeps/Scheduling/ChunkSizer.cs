using EcoEpiGpu.Sweeps.Devices;

namespace EcoEpiGpu.Sweeps.Scheduling;

/// <summary>How many cells one worker should take next, from what its last ones cost.</summary>
/// <param name="device">Whose worker it is.</param>
/// <param name="cells">In the whole run.</param>
/// <param name="startsPerCell">A device's limits are in trajectories.</param>
/// <param name="workers">On all the devices.</param>
internal sealed class ChunkSizer(Device device, long cells, int startsPerCell, int workers)
{
    /// <summary>Long enough that the last slow lanes of a chunk cost little; short enough for progress and checkpoints.</summary>
    private const double UsualSeconds = 1;

    /// <summary>One dear cell can take a second alone, so up to this many of the smallest batches may take this long.</summary>
    private const double DearBatches = 16, DearSeconds = 5;

    /// <summary>Workers that finish within this time of each other have finished together.</summary>
    private const double LeastSeconds = 0.1;

    /// <summary>The next cells may be far dearer than the last.</summary>
    private const double MostGrowth = 4;

    private double batch = device.SmallestBatch;
    private double cellsPerSecond;

    /// <summary>Chunks shrink towards the end, so that the workers finish together. Even a small map has a part for each.</summary>
    public int Next(long cellsLeft)
    {
        double fewest = Math.Min((double)device.SmallestShare / startsPerCell, Math.Ceiling((double)cells / workers));
        double share = Math.Max(cellsLeft / ((2.0 * workers) - 1), Math.Max(fewest, cellsPerSecond * LeastSeconds));
        return (int)Math.Max(1, Math.Min(batch / startsPerCell, share));
    }

    public void Record(int length, TimeSpan took)
    {
        cellsPerSecond = length / took.TotalSeconds;
        double perSecond = cellsPerSecond * startsPerCell;
        double fitting = Math.Clamp(DearBatches * device.SmallestBatch, perSecond * UsualSeconds, perSecond * DearSeconds);
        batch = Math.Clamp(Math.Min(fitting, MostGrowth * batch), device.SmallestBatch, device.LargestBatch);
    }
}
