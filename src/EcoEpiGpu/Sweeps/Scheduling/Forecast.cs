using System.Collections.Concurrent;
using System.Diagnostics;
using EcoEpiGpu.Models.Grids;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Sweeps.Devices;

namespace EcoEpiGpu.Sweeps.Scheduling;

/// <summary>
/// Estimates a sweep's time and disk use. The first cells are one corner of the grid, so one worker of each device times a sample of all
/// that are left. It does so between two chunks, while the others carry on, and so under the load of the sweep itself.
/// </summary>
/// <param name="header">Of the map.</param>
/// <param name="done">The position of the first cell that is left.</param>
/// <param name="cellAt">The cell at each position.</param>
internal sealed class Forecast(MapHeader header, long done, Func<long, long> cellAt)
{
    /// <summary>By now the kernels are compiled.</summary>
    private const double WarmUpSeconds = 2;

    /// <summary>The first cells may be far cheaper than the rest, so a sweep that seems to have this long left may have minutes.</summary>
    private const double SuspectSeconds = 5;

    /// <summary>The last sample should take this share of the sweep, within bounds, for its slowest cell not to set the pace.</summary>
    private const double SampleShare = 0.01;
    private const double MostSampleSeconds = 3;

    private const int FewestSampled = 64;
    private const int MostGrowth = 8;

    /// <summary>No sample is more than this share of the cells that are left.</summary>
    private const double MostSampled = 0.03;

    /// <summary>The steps of a sample are added up over this many equal parts of the sweep.</summary>
    private const int Parts = 64;

    /// <summary>Well within what a <see cref="TimeSpan"/> holds.</summary>
    private const double MostSeconds = 1e11;

    private readonly ConcurrentDictionary<Device, Sampled?> samples = [];

    private long Left => header.Cells - done;

    /// <summary>The time left at the pace so far.</summary>
    public static TimeSpan Extrapolate(TimeSpan elapsed, double done, long left) =>
        TimeSpan.FromSeconds(Math.Min(MostSeconds, elapsed.TotalSeconds * left / done));

    /// <summary>Whether the sweep may be long, and has cells enough for a small share to show each device at its real pace.</summary>
    public static bool IsWorthwhile(TimeSpan elapsed, long done, long left, int startsPerCell, IEnumerable<Device> devices) =>
        elapsed.TotalSeconds >= WarmUpSeconds
        && Extrapolate(elapsed, done, left).TotalSeconds >= SuspectSeconds
        && devices.All(device => Math.Max(FewestSampled, device.SmallestShare / startsPerCell) <= MostSampled * left);

    /// <summary>Null where the system does not say, as on some network drives.</summary>
    public static long? FreeBytes(string folder)
    {
        try
        {
            return new DriveInfo(folder).AvailableFreeSpace;
        }
        catch (Exception e) when (e is IOException or ArgumentException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <summary>Times ever larger samples, unless another worker of the device has. The first may compile, and never counts.</summary>
    public void Sample(CellWorker worker, CancellationToken cancellation)
    {
        var (device, starts) = (worker.Device, header.Model.Starts.Points.Count);
        if (!samples.TryAdd(device, null))
            return;
        int most = (int)Math.Max(1, Math.Min(device.LargestBatch / starts, MostSampled * Left));
        int size = Math.Clamp(device.SmallestBatch / starts, 1, most);
        for (bool isFirst = true; ; isFirst = false)
        {
            var (seconds, bytes, steps) = Time(worker, size, cancellation);
            double pace = device.Workers * size / seconds, enough = Math.Min(SampleShare * Left / pace, MostSampleSeconds);
            if (!isFirst && (size == most || 2 * seconds >= enough))
            {
                samples[device] = new(pace, bytes / size, steps);
                return;
            }
            size = (int)Math.Min(most, size * Math.Clamp(enough / seconds, 1, MostGrowth));
        }
    }

    /// <summary>Null until every device that is at work has been sampled.</summary>
    /// <param name="left">The cells that are left by now.</param>
    /// <param name="working">The devices that have not failed.</param>
    /// <param name="copies">How many times the disk will hold the rows at the end.</param>
    public SweepEstimate? Estimate(long left, IReadOnlyList<Device> working, Func<int> copies)
    {
        var found = working.Select(device => samples.GetValueOrDefault(device)).ToArray();
        if (found.Length == 0 || found.Contains(null))
            return null;
        double bytes = found[0]!.BytesPerCell * header.Cells, pace = found.Sum(sample => sample!.CellsPerSecond);
        return new SweepEstimate(Extrapolate(TimeSpan.FromSeconds(1), pace, left), bytes, bytes * copies());
    }

    /// <summary>
    /// The time left later on. The sample's steps say what share of the work lies ahead. At first that is priced by the estimate, and
    /// then more and more by the time that the work has really taken.
    /// </summary>
    /// <param name="estimate">As it was made.</param>
    /// <param name="from">The position of the first cell that was left then.</param>
    /// <param name="since">The time since.</param>
    /// <param name="position">That of the first cell that is left now.</param>
    public TimeSpan TimeLeft(SweepEstimate estimate, long from, TimeSpan since, long position)
    {
        double[] steps = samples.Values.OfType<Sampled>().MaxBy(sample => sample.Steps.Length)!.Steps;
        double Ahead(long first) =>
            steps.Select((each, k) => each * Math.Clamp(k + 1 - ((double)(first - done) * steps.Length / Left), 0, 1)).Sum();
        double share = Ahead(position) > 0 ? Ahead(position) / Ahead(from) : 0;
        return share * ((share * estimate.TimeLeft) + since);
    }

    // One cell from each of as many equal segments, which varies less than as many taken anywhere.
    private (double Seconds, double Bytes, double[] Steps) Time(CellWorker worker, int size, CancellationToken cancellation)
    {
        long began = Stopwatch.GetTimestamp();
        long Bound(long k) => (long)((Int128)Left * k / size);
        var rows = worker.Compute(k => cellAt(done + Bound(k) + SplitMix.Pick(k, Bound(k + 1) - Bound(k))), 0, size, cancellation);

        // Numbered as neighbours, so that the cell and axis columns compress as they will in the map.
        double[] steps = new double[Math.Min(size, Parts)];
        for (int r = 0, cells = 0; r < rows.Count; r++)
        {
            rows.Cell[r] = cellAt(rows.Attractor[r] == 0 ? cells++ : cells - 1);
            steps[(long)(cells - 1) * steps.Length / size] += 1 + rows.Verdicts[r].Steps;
        }
        using var group = worker.Encode(header);
        return (Stopwatch.GetElapsedTime(began).TotalSeconds, group.Pages.Length, steps);
    }

    private sealed record Sampled(double CellsPerSecond, double BytesPerCell, double[] Steps);
}
