using System.Diagnostics;
using EcoEpiGpu.Checkpoints;
using EcoEpiGpu.Maps;

namespace EcoEpiGpu.Sweeps;

/// <summary>
/// Estimates a sweep's time and disk use. The first cells are one corner of the grid, so it times a random sample instead.
/// </summary>
internal static class Forecast
{
    /// <summary>By now the kernels are compiled, and the pace says roughly whether the sweep is long.</summary>
    private const double WarmUpSeconds = 2;

    private const double LongSweepSeconds = 60;

    /// <summary>A sample must last this share of the sweep, within bounds, for its slowest cell not to set the pace.</summary>
    private const double SampleShare = 0.002;
    private const double LeastSampleSeconds = 0.5;
    private const double MostSampleSeconds = 3;

    private const int FirstSample = 64;
    private const int Growth = 4;

    /// <summary>No sample is more than this share of the cells that are left.</summary>
    private const double MostSampled = 0.05;

    /// <summary>Enough rows to show how well they compress.</summary>
    private const int WeighedRows = 8192;

    /// <summary>Well within what a <see cref="TimeSpan"/> holds.</summary>
    private const double MostSeconds = 1e11;

    /// <summary>The time left at the pace so far.</summary>
    public static TimeSpan Extrapolate(TimeSpan elapsed, long done, long left) =>
        TimeSpan.FromSeconds(Math.Min(MostSeconds, elapsed.TotalSeconds * left / done));

    public static bool IsWorthwhile(TimeSpan elapsed, long done, long left) =>
        elapsed.TotalSeconds >= WarmUpSeconds
        && FirstSample <= MostSampled * left
        && Extrapolate(elapsed, done, left).TotalSeconds >= LongSweepSeconds;

    /// <summary>
    /// For the cells from position <paramref name="done"/> on, which at the pace so far would take <paramref name="guess"/>.
    /// </summary>
    public static SweepEstimate Sample(
        Engine engine, MapHeader header, long done, long count, Func<long, long> cellAt, TimeSpan guess, CancellationToken cancellation)
    {
        long left = count - done;
        double enough = Math.Clamp(SampleShare * guess.TotalSeconds, LeastSampleSeconds, MostSampleSeconds);
        for (long size = FirstSample; ; size *= Growth)
        {
            long began = Stopwatch.GetTimestamp();
            var weighed = new List<MapRow>();
            foreach (var chunk in engine.Compute(size, k => cellAt(done + Scatter.Pick(k, left)), cancellation))
                weighed.AddRange(weighed.Count < WeighedRows ? chunk : []);
            var took = Stopwatch.GetElapsedTime(began);
            if (took.TotalSeconds < enough && size * Growth <= MostSampled * left)
                continue;
            var (map, checkpoint) = BytesPerCell(header, weighed, cellAt);
            return new SweepEstimate(Extrapolate(took, size, left), map * count, (map + checkpoint) * count);
        }
    }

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

    private static (double Map, double Checkpoint) BytesPerCell(MapHeader header, List<MapRow> sample, Func<long, long> cellAt)
    {
        // Numbered as neighbours, so that the cell and axis columns compress as they will in the map.
        long cells = 0;
        MapRow[] rows = [.. sample.Select(row => row with { Cell = cellAt(row.Attractor == 0 ? cells++ : cells - 1) })];
        static double Size(Action<Stream> write)
        {
            using var stream = new MemoryStream();
            write(stream);
            return stream.Length;
        }

        double map = Size(stream => MapWriter.Write(stream, header, rows)) - Size(stream => MapWriter.Write(stream, header, rows[..1]));
        return (Math.Max(0, map) / cells, Size(stream => RowCodec.Write(new BinaryWriter(stream), rows)) / cells);
    }
}
