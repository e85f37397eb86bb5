using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.ExceptionServices;
using EcoEpiGpu.Devices;
using EcoEpiGpu.Maps;

namespace EcoEpiGpu.Sweeps;

/// <summary>
/// Hands out runs of cells to the devices' workers and gives their rows back in order. Each worker sizes its chunks by its
/// own speed. When a device fails, its chunks go to the others, and when all have failed, to a standby.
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
    private readonly Device[] standbys = [.. devices.Select(device => device.Standby).OfType<Device>()];
    private readonly int workers = devices.Sum(device => device.Workers);
    private readonly long lead = ChunksAhead * devices.Sum(device =>
        (long)device.Workers * Math.Max(1, device.LargestBatch / startsPerCell));
    private long claimed;
    private long read;

    public delegate MapRow[] Work(ISolver solver, long first, int length, CancellationToken cancellation);

    /// <summary>The devices that have failed. Queues that share this do not try one again.</summary>
    public ConcurrentDictionary<Device, Exception> Failed { get; init; } = [];

    public IEnumerable<MapRow[]> Run(Func<Device, ISolver> createSolver, Work work, CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using var wake = stop.Token.Register(() => Update(() => { }));
        Thread[] threads =
        [
            .. from device in devices.Concat(standbys)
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
                if (!AnyWorks(devices) && !AnyWorks(standbys))
                    ExceptionDispatchInfo.Throw(Failed[standbys.Length > 0 ? standbys[0] : devices[0]]);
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
        ISolver? solver = null;
        try
        {
            for (double batch = device.SmallestBatch; (held = Claim(device, batch, stop)) is var (first, length);)
            {
                solver ??= createSolver(device);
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
        finally
        {
            solver?.Dispose();
        }
    }

    private void Retire(Device device, (long First, int Length)? held, Exception cause)
    {
        if (held is var (first, length))
            returned.Enqueue(length, first);
        if (!Failed.TryAdd(device, cause))
            return;
        string[] heirs = [.. (AnyWorks(devices) ? devices : standbys).Where(Works).Select(heir => heir.Id)];
        if (heirs.Length > 0)
            warn?.Invoke($"{device} failed, and its cells go to {string.Join(", ", heirs)}: {cause.Message}");
    }

    private bool Works(Device device) => !Failed.ContainsKey(device);

    private bool AnyWorks(IReadOnlyList<Device> some) => some.Any(Works);

    // Workers stay until the end, since another device may yet hand its cells back.
    private (long First, int Length)? Claim(Device device, double batch, CancellationToken stop)
    {
        lock (gate)
        {
            while (!stop.IsCancellationRequested && Works(device))
            {
                if (standbys.Contains(device) && AnyWorks(devices))
                {
                    Monitor.Wait(gate);
                    continue;
                }
                // Chunks shrink towards the end, so that the workers finish together.
                double share = Math.Max((double)device.SmallestBatch / startsPerCell, (count - claimed) / ((2.0 * workers) - 1));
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
