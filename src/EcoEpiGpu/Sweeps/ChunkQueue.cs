using System.Diagnostics;
using System.Runtime.ExceptionServices;
using EcoEpiGpu.Devices;
using EcoEpiGpu.Maps;

namespace EcoEpiGpu.Sweeps;

/// <summary>
/// Hands out runs of cells to the devices' workers and gives their rows back in order. Each worker sizes its chunks by its
/// own speed. When a device fails, its chunks go to the others.
/// </summary>
internal sealed class ChunkQueue(IReadOnlyList<Device> devices, long count, int startsPerCell, Action<string>? warn)
{
    /// <summary>Long enough that the last slow lanes of a chunk cost little; short enough for progress and checkpoints.</summary>
    private const double SecondsPerChunk = 1;

    /// <summary>Each worker may be this many of its largest chunks ahead of the reader, which bounds the memory.</summary>
    private const int ChunksAhead = 6;

    private readonly object gate = new();
    private readonly Dictionary<long, (int Length, MapRow[] Rows)> finished = [];
    private readonly PriorityQueue<int, long> returned = new();
    private readonly HashSet<Device> failed = [];
    private readonly int workers = devices.Sum(device => device.Workers);
    private readonly long lead = ChunksAhead * devices.Sum(device => (long)device.Workers * Math.Max(1, device.LargestBatch / startsPerCell));
    private ExceptionDispatchInfo? failure;
    private long claimed;
    private long read;

    public delegate MapRow[] Work(ISolver solver, long first, int length, CancellationToken cancellation);

    public IEnumerable<MapRow[]> Run(Func<Device, ISolver> createSolver, Work work, CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using var wake = stop.Token.Register(() => Update(() => { }));
        Thread[] threads =
        [
            .. from device in devices
               from _ in Enumerable.Range(0, device.Workers)
               select new Thread(() => Serve(device, createSolver, work, stop.Token)) { IsBackground = true, Name = device.Id },
        ];
        Array.ForEach(threads, thread => thread.Start());
        try
        {
            while (read < count)
                yield return Next(cancellation);
        }
        finally
        {
            stop.Cancel();
            Array.ForEach(threads, thread => thread.Join());
        }
    }

    private MapRow[] Next(CancellationToken cancellation)
    {
        lock (gate)
        {
            (int Length, MapRow[] Rows) chunk;
            while (!finished.Remove(read, out chunk))
            {
                cancellation.ThrowIfCancellationRequested();
                failure?.Throw();
                Monitor.Wait(gate);
            }
            read += chunk.Length;
            Monitor.PulseAll(gate);
            return chunk.Rows;
        }
    }

    private void Serve(Device device, Func<Device, ISolver> createSolver, Work work, CancellationToken stop)
    {
        (long First, int Length)? held = null;
        try
        {
            using var solver = createSolver(device);
            for (double batch = device.SmallestBatch; (held = Claim(device, batch, stop)) is var (first, length);)
            {
                long began = Stopwatch.GetTimestamp();
                var rows = work(solver, first, length, stop);
                Update(() => finished[first] = (length, rows));
                held = null;
                double fitting = (double)length * startsPerCell * SecondsPerChunk / Stopwatch.GetElapsedTime(began).TotalSeconds;
                batch = Math.Clamp(Math.Min(fitting, 4 * batch), device.SmallestBatch, device.LargestBatch);
            }
        }
        catch (Exception e)
        {
            // A driver can fail in any way. With no device left, the reader throws it.
            if (!stop.IsCancellationRequested)
                Update(() => Retire(device, held, e));
        }
    }

    private void Retire(Device device, (long First, int Length)? held, Exception cause)
    {
        if (held is var (first, length))
            returned.Enqueue(length, first);
        if (!failed.Add(device))
            return;
        if (failed.Count == devices.Count)
            failure = ExceptionDispatchInfo.Capture(cause);
        else
            warn?.Invoke($"{device} failed, and the other devices take over its cells: {cause.Message}");
    }

    // Workers stay until the end, since another device may yet hand its cells back.
    private (long First, int Length)? Claim(Device device, double batch, CancellationToken stop)
    {
        lock (gate)
        {
            while (!stop.IsCancellationRequested && !failed.Contains(device))
            {
                // Chunks shrink towards the end, so that the workers finish together.
                double share = Math.Max((double)device.SmallestBatch / startsPerCell, (count - claimed) / (2.0 * workers));
                int wanted = (int)Math.Max(1, Math.Min(batch / startsPerCell, share));
                if (returned.TryDequeue(out int length, out long first))
                {
                    if (length > wanted)
                        returned.Enqueue(length - wanted, first + wanted);
                    return (first, Math.Min(length, wanted));
                }
                if (claimed < count && claimed - read < lead)
                {
                    length = (int)Math.Min(wanted, count - claimed);
                    claimed += length;
                    return (claimed - length, length);
                }
                Monitor.Wait(gate);
            }
            return null;
        }
    }

    private void Update(Action change)
    {
        lock (gate)
        {
            change();
            Monitor.PulseAll(gate);
        }
    }
}
