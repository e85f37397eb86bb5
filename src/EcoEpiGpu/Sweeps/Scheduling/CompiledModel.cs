using System.Collections.Concurrent;
using System.Diagnostics;
using EcoEpiGpu.Kernels.Backends.Gpu;
using EcoEpiGpu.Kernels.Backends.Simd;
using EcoEpiGpu.Kernels.Backends.Teams;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Models;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Sweeps.Devices;
using EcoEpiGpu.Sweeps.Solvers;

namespace EcoEpiGpu.Sweeps.Scheduling;

/// <summary>A model compiled for some devices. It computes any cells of the model's grid, as often as asked.</summary>
internal sealed class CompiledModel : IDisposable
{
    /// <summary>Roughly, for a model of a few states.</summary>
    private const int BytesPerRowObject = 500;

    private readonly Model model;
    private readonly ModelVariants variants;
    private readonly Precision precision;
    private readonly Action<string>? warn;
    private readonly IReadOnlyList<Device> first;
    private readonly SimdBackend host;
    private readonly ConcurrentDictionary<Device, Lazy<IBackend>> backends = [];
    private readonly ConcurrentDictionary<Device, Exception> failed = [];
    private bool isPrepared;
    private long finishedOnHost;

    public CompiledModel(Model model, SweepOptions options)
        : this(model, null, options)
    {
    }

    /// <summary>With <paramref name="devices"/> in place of those that the options name.</summary>
    public CompiledModel(Model model, IReadOnlyList<Device>? devices, SweepOptions options)
    {
        this.model = model;
        variants = ModelVariants.ForMap(model);
        precision = options.SinglePrecision ? Precision.Single : Precision.Double;
        (warn, host) = (options.Warning, options.Processor ?? new(SimdWidth.Best));
        if (devices is not null || options.Device != "auto")
        {
            first = devices ?? DeviceChoice.For(variants.First, options);
            return;
        }

        var cpu = DeviceCatalogue.Cpu(options.ThreadCount, SimdWidth.Best);
        first = [cpu];
        Invitation = new GpuInvitation(() => DeviceChoice.For(variants.First, options) is [{ HasDriver: true } gpu]
            ? Prepare(gpu with { Help = Help.Always, Standby = cpu }, CancellationToken.None)
            : null);
    }

    /// <summary>Under <c>auto</c>, the processor until a GPU has joined.</summary>
    public IReadOnlyList<Device> Devices => Invitation?.Joined is { } gpu ? [gpu] : first;

    /// <summary>Null unless the device is <c>auto</c>.</summary>
    public GpuInvitation? Invitation { get; }

    /// <summary>Whether a kernel's rest or cycle also gets its eigenvalues or multipliers, which takes the host a while for each.</summary>
    public bool KeepsEvidence { get; init; }

    /// <summary>How many trajectories no kernel has settled, so that the host had to.</summary>
    public long FinishedOnHost => Interlocked.Read(ref finishedOnHost);

    /// <summary>What each GPU has done.</summary>
    public IReadOnlyList<(string Id, DeviceUse Use)> GpuUse =>
    [
        .. from device in Devices
           let team = backends.TryGetValue(device, out var backend) && backend.IsValueCreated ? backend.Value as Team : null
           where team is not null
           select (device.Id, team.Gpu.Use),
    ];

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
    /// <exception cref="DeviceFault">A GPU cannot be opened, or one of its kernels fails its check.</exception>
    public IEnumerable<T> Compute<T>(
        long count, Func<long, long> cellAt, Func<CellWorker, RowBatch, (T Chunk, long Bytes)> keep,
        Action<CellWorker, CancellationToken>? betweenChunks, CancellationToken cancellation) => Run(
            count, model.Starts.Points.Count, (worker, from, length, stop) => keep(worker, worker.Compute(cellAt, from, length, stop)),
            betweenChunks, cancellation);

    /// <summary>The verdicts of some groups of origins, which need not be the sweep's: in order, a group at a time.</summary>
    /// <param name="count">How many groups.</param>
    /// <param name="size">About how many origins each has.</param>
    /// <param name="originsOf">The group at each position from 0; called from several threads.</param>
    /// <param name="cancellation">Stops the workers within a round of their kernels.</param>
    public IEnumerable<(Origin Origin, Verdict Verdict)[]> Solve(
        int count, int size, Func<int, Origin[]> originsOf, CancellationToken cancellation)
    {
        ((Origin, Verdict)[][], long) Work(CellWorker worker, long from, int length, CancellationToken stop)
        {
            Origin[][] groups = [.. Enumerable.Range((int)from, length).Select(originsOf)];
            var (verdicts, next) = (worker.Solve([.. groups.SelectMany(group => group)], stop), 0);
            return ([.. groups.Select(group => Array.ConvertAll(group, origin => (origin, verdicts[next++])))],
                (long)next * BytesPerRowObject);
        }

        return Run<(Origin, Verdict)[][]>(count, size, Work, null, cancellation).SelectMany(groups => groups);
    }

    public CellWorker CreateWorker(Device device) => new(model, device, CreateSolver(device));

    /// <summary>A solver for one thread. It must be used on a thread with no synchronization context.</summary>
    public CellSolver CreateSolver(Device device) => device.Open is null
        ? new CellSolver(variants, null, model.Solver.Until)
        : CreateSolver(BackendOf(device), device, model.Solver.Until);

    public void Dispose()
    {
        void Close()
        {
            foreach (var backend in backends.Values.Where(backend => backend.IsValueCreated))
                backend.Value.Dispose();
        }

        if (Invitation is null)
            Close();
        else
            Invitation.Withdraw(Close);
    }

    private IEnumerable<T> Run<T>(
        long count, int starts, ChunkQueue<CellWorker, T>.Work work, Action<CellWorker, CancellationToken>? betweenChunks,
        CancellationToken cancellation)
    {
        Invitation?.Expect(count * starts);
        if (count > 0 && !isPrepared)
        {
            foreach (var device in first.Where(device => device.HasDriver))
                Prepare(device, cancellation);
            isPrepared = true;
        }

        (T, long) Timed(CellWorker worker, long from, int length, CancellationToken stop)
        {
            var (before, began, isWarm) = (worker.FinishedOnHost, Stopwatch.GetTimestamp(), worker.HasComputed);
            var done = work(worker, from, length, stop);
            Interlocked.Add(ref finishedOnHost, worker.FinishedOnHost - before);
            if (isWarm)
                Invitation?.Expect(Stopwatch.GetElapsedTime(began), (double)(count - from - length) / length / worker.Device.Workers);
            return done;
        }

        var devices = Devices;
        var queue = new ChunkQueue<CellWorker, T>(devices, count, starts, warn)
        {
            Failed = failed,
            BetweenChunks = betweenChunks,
            Successor = devices == first ? Invitation?.Answer : null,
        };
        return queue.Run(CreateWorker, Timed, cancellation);
    }

    private IBackend BackendOf(Device device) => backends.GetOrAdd(device, _ => new(() => device.Open!() switch
    {
        GpuBackend gpu when device.HasDriver => new Team(gpu, host, device.Help, device.RoundsSingleExactly),
        SimdBackend own when own.Width == host.Width => host,
        var backend => backend,
    })).Value;

    private CellSolver CreateSolver(IBackend backend, Device device, double? until) =>
        new(variants, new WorkerBackends(new Runners(backend), new Runners(host), precision, device.HasDouble), until)
        {
            KeepsEvidence = KeepsEvidence,
        };

    private Device Prepare(Device gpu, CancellationToken cancellation)
    {
        var backend = DeviceFault.Guarded(gpu, () => BackendOf(gpu));
        if (!precision.IsDouble && !gpu.RoundsSingleExactly)
            new SinglePrecisionCheck(model, gpu)
                .Run((onDevice, until) => CreateSolver(onDevice ? backend : host, gpu, until), cancellation);
        return gpu;
    }
}
