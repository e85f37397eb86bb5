using System.Collections.Concurrent;
using EcoEpiGpu.Devices;
using EcoEpiGpu.Dynamics;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Kernels.Simd;
using EcoEpiGpu.Maps;
using EcoEpiGpu.Models;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Sweeps;

/// <summary>A model compiled for some devices. It computes any cells of the model's grid, as often as asked.</summary>
internal sealed class Engine : IDisposable
{
    private readonly Model model;
    private readonly ModelVariants variants;
    private readonly Precision precision;
    private readonly Action<string>? warn;
    private readonly SimdBackend host = new(SimdWidth.Best);
    private readonly Dictionary<Device, Lazy<IBackend>> backends = [];
    private readonly ConcurrentDictionary<Device, Exception> failed = [];
    private bool isChecked;
    private long inquiries;

    public Engine(Model model, SweepOptions options)
        : this(model, options, Hardware.Local)
    {
    }

    public Engine(Model model, SweepOptions options, Hardware hardware)
        : this(model, options, dynamics => DeviceChoice.For(dynamics, options, hardware))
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
    public long Inquiries => Interlocked.Read(ref inquiries);

    /// <summary>The devices and the precision, in words.</summary>
    public string Description => string.Join(", ", Devices) + (precision.IsDouble ? "" : ", single precision first");

    /// <summary>
    /// The rows of <paramref name="count"/> cells, in order, a chunk of whole cells at a time. Workers compute a bounded way
    /// ahead of the reader, and stop when it stops.
    /// </summary>
    /// <param name="count">How many cells.</param>
    /// <param name="cellAt">The cell at each position from 0; called from several threads.</param>
    /// <param name="cancellation">Stops the workers within a round of their kernels.</param>
    /// <exception cref="DeviceFault">A GPU fails the check that precedes its first cells.</exception>
    public IEnumerable<MapRow[]> Compute(long count, Func<long, long> cellAt, CancellationToken cancellation)
    {
        if (count > 0 && !isChecked)
        {
            foreach (var device in Devices.Where(device => device.HasDriver))
                Check(device, cancellation);
            isChecked = true;
        }
        return new ChunkQueue(Devices, count, model.Starts.Points.Count, warn) { Failed = failed }.Run(
            CreateSolver, (solver, first, length, stop) => Rows(solver, cellAt, first, length, stop), cancellation);
    }

    /// <summary>A solver for one thread. It must be used on a thread with no synchronization context.</summary>
    public ISolver CreateSolver(Device device) => backends.TryGetValue(device, out var backend)
        ? CreateSolver(backend.Value, device, precision, model.Solver.Until)
        : new CellSolver(variants, null, model.Solver.Until);

    public void Dispose()
    {
        foreach (var backend in backends.Values.Where(backend => backend.IsValueCreated))
            backend.Value.Dispose();
        host.Dispose();
    }

    private CellSolver CreateSolver(IBackend backend, Device device, Precision first, double? until) =>
        new(variants, new Workplace(new Runners(backend), new Runners(host), first, device.HasDouble), until)
        {
            KeepsEvidence = KeepsEvidence,
        };

    private void Check(Device device, CancellationToken cancellation) => new ModelCheck(model, device, precision).Run(
        (onDevice, first, until) => CreateSolver(onDevice ? backends[device].Value : host, device, first, until), cancellation);

    private MapRow[] Rows(ISolver solver, Func<long, long> cellAt, long first, int length, CancellationToken cancellation)
    {
        int starts = model.Starts.Points.Count;
        var cells = new long[length];
        var origins = new Origin[length * starts];
        // Most sweeps start every cell alike, and then share the arrays.
        double[][]? shared = model.Equations.Initial.Any(start => start.DependsOn(model.Equations.Axes)) ? null
            : [.. Enumerable.Range(0, starts).Select(s => model.InitialAt(model.Grid.PointOf(0), s))];
        for (int c = 0; c < length; c++)
        {
            double[] point = model.Grid.PointOf(cells[c] = cellAt(first + c));
            for (int s = 0; s < starts; s++)
                origins[(c * starts) + s] = new Origin(point, shared?[s] ?? model.InitialAt(point, s));
        }

        long before = solver.Inquiries;
        var verdicts = SolveValid(solver, origins, cancellation);
        Interlocked.Add(ref inquiries, solver.Inquiries - before);
        var rows = new MapRow[length];
        int filled = 0;
        for (int c = 0; c < length; c++)
        {
            var ofCell = verdicts.AsSpan(c * starts, starts);
            var distinct = starts > 1 && model.Solver.Until is null ? Attractors.Distinct(ofCell) : ofCell;
            if (filled + distinct.Length > rows.Length)
                Array.Resize(ref rows, 2 * (filled + distinct.Length));
            for (int a = 0; a < distinct.Length; a++)
                rows[filled++] = new MapRow(cells[c], a, distinct.Length, distinct[a]);
        }
        Array.Resize(ref rows, filled);
        return rows;
    }

    // A start given as an expression can go wrong in a corner of the sweep that no check beforehand looked at.
    private Verdict[] SolveValid(ISolver solver, Origin[] origins, CancellationToken cancellation)
    {
        bool IsValid(Origin origin) => model.CanStartFrom(origin);

        var valid = Array.TrueForAll(origins, IsValid) ? origins : Array.FindAll(origins, IsValid);
        var verdicts = valid.Length > 0 ? solver.Solve(valid, cancellation) : [];
        int next = 0;
        return valid.Length == origins.Length ? verdicts
            : Array.ConvertAll(origins, origin => IsValid(origin) ? verdicts[next++] : Reasons.Undecided(Reasons.BadStart));
    }
}
