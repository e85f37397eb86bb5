using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.ExceptionServices;
using EcoEpiGpu.Kernels.Backends.Teams;
using EcoEpiGpu.Sweeps.Devices;

namespace EcoEpiGpu.Sweeps.Scheduling;

/// <summary>
/// Hands out runs of cells to the devices' workers and gives their rows back in order. When a device fails, its chunks go to the
/// others, and when all have failed, to a standby. One that fails a check stops the run.
/// </summary>
internal sealed class ChunkQueue<TWorker, TChunk>(IReadOnlyList<Device> devices, long count, int startsPerCell, Action<string>? warn)
    where TWorker : class, IDisposable
{
    /// <summary>Finished chunks may wait behind a slow one until they hold this much: millions of cells, so that nobody idles.</summary>
    private const long MostWaitingBytes = 128 << 20;

    private readonly object gate = new();
    private readonly Dictionary<long, (int Length, TChunk Chunk, long Bytes)> finished = [];
    private readonly PriorityQueue<int, long> returned = new();
    private readonly List<Thread> threads = [];
    private IReadOnlyList<Device> devices = devices;
    private Device[] standbys = [.. devices.Select(device => device.Standby).OfType<Device>()];
    private Exception? fault;
    private long claimed, read, waitingBytes;

    /// <summary>Computes a run of cells, and says how much memory the result holds.</summary>
    public delegate (TChunk Chunk, long Bytes) Work(TWorker worker, long first, int length, CancellationToken cancellation);

    /// <summary>Other work for a worker that has just handed in a chunk, and so holds up nobody.</summary>
    public Action<TWorker, CancellationToken>? BetweenChunks { get; init; }

    /// <summary>The devices that have failed. Queues that share this do not try one again.</summary>
    public ConcurrentDictionary<Device, Exception> Failed { get; init; } = [];

    /// <summary>A device that may yet come, and take the place of the others. They then stand by.</summary>
    public Task<Device?>? Successor { get; init; }

    public IEnumerable<TChunk> Run(Func<Device, TWorker> createWorker, Work work, CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using var wake = stop.Token.Register(() => Update(() => { }));
        var stopped = stop.Token;
        Update(() => Start(devices.Concat(standbys), count));
        Successor?.ContinueWith(successor => Update(() => Succeed(successor)), stopped, default, TaskScheduler.Default);
        try
        {
            while (read < count)
                yield return Next(cancellation);
        }
        finally
        {
            stop.Cancel();
            Thread[] started;
            lock (gate)
                started = [.. threads];
            Array.ForEach(started, thread => thread.Join());
        }

        void Start(IEnumerable<Device> some, long cells)
        {
            foreach (var device in some.SelectMany(device => Enumerable.Repeat(device, device.Workers)))
            {
                var sizer = new ChunkSizer(
                    device, cells, startsPerCell, (devices.Contains(device) ? devices : standbys).Sum(d => d.Workers));
                threads.Add(new Thread(() => Serve(device, sizer, createWorker, work, stopped)) { IsBackground = true, Name = device.Id });
                threads[^1].Start();
            }
        }

        void Succeed(Task<Device?> successor)
        {
            if (successor.Exception is { } failure)
            {
                fault ??= failure.InnerException;
            }
            else if (successor.Result is { } device && claimed < count && !stopped.IsCancellationRequested)
            {
                (devices, standbys) = ([device], [.. devices]);
                Start(devices, count - claimed);
            }
        }
    }

    private TChunk Next(CancellationToken cancellation)
    {
        lock (gate)
        {
            (int Length, TChunk Chunk, long Bytes) next;
            while (!finished.Remove(read, out next))
            {
                cancellation.ThrowIfCancellationRequested();
                if (fault is not null)
                    ExceptionDispatchInfo.Throw(fault);
                if (!AnyWorks(devices) && !AnyWorks(standbys))
                    ExceptionDispatchInfo.Throw(Failed[standbys.Length > 0 ? standbys[0] : devices[0]]);
                Monitor.Wait(gate);
            }
            (read, waitingBytes) = (read + next.Length, waitingBytes - next.Bytes);
            Monitor.PulseAll(gate);
            return next.Chunk;
        }
    }

    private void Serve(Device device, ChunkSizer sizer, Func<Device, TWorker> createWorker, Work work, CancellationToken stop)
    {
        (long First, int Length)? held = null;
        TWorker? worker = null;
        try
        {
            while ((held = Claim(device, sizer, stop)) is var (first, length))
            {
                worker ??= createWorker(device);
                long began = Stopwatch.GetTimestamp();
                var (chunk, bytes) = work(worker, first, length, stop);
                sizer.Record(length, Stopwatch.GetElapsedTime(began));
                Update(() => (finished[first], waitingBytes) = ((length, chunk, bytes), waitingBytes + bytes));
                held = null;
                BetweenChunks?.Invoke(worker, stop);
            }
        }
        catch (KernelFault e)
        {
            Update(() => fault ??= new DeviceFault(device, e.Message, e));
        }
        catch (Exception e)
        {
            // A driver can fail in any way. With no device left, the reader throws it.
            if (!stop.IsCancellationRequested)
                Update(() => Retire(device, held, e));
        }
        finally
        {
            worker?.Dispose();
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
    private (long First, int Length)? Claim(Device device, ChunkSizer sizer, CancellationToken stop)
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
                int wanted = sizer.Next(count - claimed);
                if (returned.TryDequeue(out int length, out long first))
                {
                    if (length > wanted)
                        returned.Enqueue(length - wanted, first + wanted);
                    return (first, Math.Min(length, wanted));
                }
                if (claimed < count && waitingBytes < MostWaitingBytes)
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
