using System.Collections.Concurrent;
using EcoEpiGpu.Kernels.Backends.Simd;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Sweeps.Devices;
using EcoEpiGpu.Sweeps.Solvers;

namespace EcoEpiGpu.Sweeps.Scheduling;

/// <summary>A model compiled for some devices. It computes any cells of the model's grid, as often as asked.</summary>
internal sealed class Engine : IDisposable
{
    /// <summary>Roughly, for a model of a few states.</summary>
    private const int BytesPerRowObject = 500;

    private readonly Model model;
    private readonly ModelVariants variants;
    private readonly Precision precision;
    private readonly Action<string>? warn;
    private readonly SimdBackend host = new(SimdWidth.Best);
    private readonly Dictionary<Device, Lazy<IBackend>> backends = [];
    private readonly ConcurrentDictionary<Device, Exception> failed = [];
    private bool isChecked;
    private long finishedOnHost;

    public Engine(Model model, SweepOptions options)
        : this(model, options, dynamics => DeviceChoice.For(dynamics, options))
    {
    }

    public Engine(Model model, IReadOnlyList<Device> devices, SweepOptions options)
        : this(model, options, _ => devices)
    {
    }

    private Engine(Model model, SweepOptions options, Func<ModelDynamics, IReadOnlyList<Device>> choose)
    {
        this.model = model;
        variants = ModelVariants.ForMap(model);
        precision = options.SinglePrecision ? Precision.Single : Precision.Double;
        warn = options.Warning;
        Devices = choose(variants.First);
        foreach (var device in Devices.Concat(Devices.Select(device => device.Standby)))
        {
            if (device?.Open is { } open)
                backends[device] = new Lazy<IBackend>(open);
        }
    }

    public IReadOnlyList<Device> Devices { get; }

    /// <summary>Whether a kernel's rest or cycle also gets its eigenvalues or multipliers, which takes the host a while for each.</summary>
    public bool KeepsEvidence { get; init; }

    /// <summary>How many trajectories no kernel has settled, so that the host had to.</summary>
    public long FinishedOnHost => Interlocked.Read(ref finishedOnHost);

    /// <summary>The devices and the precision, in words.</summary>
    public string Description => Describe(Devices);

    public string Describe(params IEnumerable<Device> some) =>
        string.Join(", ", some) + (precision.IsDouble ? "" : ", single precision first");

    /// <summary>Whether it has not failed.</summary>
    public bool Works(Device device) => !failed.ContainsKey(device);

    /// <summary>As the other <c>Compute</c>, with an object for each row.</summary>
    public IEnumerable<MapRow[]> Compute(long count, Func<long, long> cellAt, CancellationToken cancellation) =>
        Compute(count, cellAt, (_, rows) => (rows.Rows().ToArray(), (long)rows.Count * BytesPerRowObject), null, cancellation);

    /// <summary>
    /// The rows of <paramref name="count"/> cells, in order, a chunk of whole cells at a time. Workers compute a bounded way
    /// ahead of the reader, and stop when it stops.
    /// </summary>
    /// <param name="count">How many cells.</param>
    /// <param name="cellAt">The cell at each position from 0; called from several threads.</param>
    /// <param name="keep">Takes what is wanted of a chunk, on its worker's thread, and says how much memory that holds.</param>
    /// <param name="betweenChunks">Other work for a worker that has just handed in a chunk.</param>
    /// <param name="cancellation">Stops the workers within a round of their kernels.</param>
    /// <exception cref="DeviceFault">A GPU fails the check that precedes its first cells.</exception>
    public IEnumerable<T> Compute<T>(
        long count, Func<long, long> cellAt, Func<CellWorker, RowBatch, (T Chunk, long Bytes)> keep,
        Action<CellWorker, CancellationToken>? betweenChunks, CancellationToken cancellation)
    {
        if (count > 0 && !isChecked)
        {
            foreach (var device in Devices.Where(device => device.HasDriver))
                Check(device, cancellation);
            isChecked = true;
        }

        (T, long) Work(CellWorker worker, long first, int length, CancellationToken stop)
        {
            long before = worker.FinishedOnHost;
            var rows = worker.Compute(cellAt, first, length, stop);
            Interlocked.Add(ref finishedOnHost, worker.FinishedOnHost - before);
            return keep(worker, rows);
        }

        var queue = new ChunkQueue<CellWorker, T>(Devices, count, model.Starts.Points.Count, warn)
        {
            Failed = failed,
            BetweenChunks = betweenChunks,
        };
        return queue.Run(CreateWorker, Work, cancellation);
    }

    public CellWorker CreateWorker(Device device) => new(model, device, CreateSolver(device));

    /// <summary>A solver for one thread. It must be used on a thread with no synchronization context.</summary>
    public CellSolver CreateSolver(Device device) => backends.TryGetValue(device, out var backend)
        ? CreateSolver(backend.Value, device, precision, model.Solver.Until)
        : new CellSolver(variants, null, model.Solver.Until);

    public void Dispose()
    {
        foreach (var backend in backends.Values.Where(backend => backend.IsValueCreated))
            backend.Value.Dispose();
        host.Dispose();
    }

    private CellSolver CreateSolver(IBackend backend, Device device, Precision first, double? until) =>
        new(variants, new WorkerBackends(new Runners(backend), new Runners(host), first, device.HasDouble), until)
        {
            KeepsEvidence = KeepsEvidence,
        };

    private void Check(Device device, CancellationToken cancellation) => new ModelCheck(model, device, precision).Run(
        (onDevice, first, until) => CreateSolver(onDevice ? backends[device].Value : host, device, first, until), cancellation);
}
