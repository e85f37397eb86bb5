using EcoEpiGpu.Input;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;
using EcoEpiGpu.Models.Grids;
using EcoEpiGpu.Sweeps.Devices;
using EcoEpiGpu.Sweeps.Solvers;

namespace EcoEpiGpu.Sweeps.Scheduling;

/// <summary>
/// Runs a sample of a sweep on a GPU and on the processor before the GPU is trusted with the rest. Near a boundary,
/// rounding alone can part them, so a disagreement is tried again at nudged starts and parameters before it counts as a fault.
/// </summary>
internal sealed class ModelCheck(Model model, Device device, Precision precision)
{
    /// <summary>More than a warp, so that the kernels run on both a whole and a part of one.</summary>
    private const int Samples = 40;

    private const int Nudges = 8;

    // Shares of a value that exceed what rounding can do to an integration.
    private const double DoubleNudge = 1e-5;
    private const double SingleNudge = 1e-3;

    /// <summary>A run to a fixed time is also checked at this share of it, before chaos can excuse every difference.</summary>
    private const double EarlyShare = 1.0 / 128;

    /// <summary>A solver on the device or else on the processor, with that precision first, for verdicts or to that time.</summary>
    public delegate ISolver SolverFactory(bool onDevice, Precision first, double? until);

    /// <exception cref="DeviceFault">The device disagrees, or cannot compile or run the model.</exception>
    public void Run(SolverFactory create, CancellationToken cancellation)
    {
        var origins = Sample();
        // The double-precision kernels get only what single precision leaves, which may be none of the sample.
        Precision[] precisions = precision.IsDouble || !device.HasDouble ? [precision] : [precision, Precision.Double];
        double?[] horizons = model.Solver.Until is { } until ? [EarlyShare * until, until] : [null];
        foreach (var (first, horizon) in precisions.SelectMany(first => horizons.Select(horizon => (first, horizon))))
        {
            using var processor = create(false, first, horizon);
            using var gpu = Guarded(() => create(true, first, horizon));
            Compare(origins, some => Solve(processor, some, cancellation), some => Guarded(() => Solve(gpu, some, cancellation)), first);
        }
    }

    // Solvers need a thread with no synchronization context.
    private static Verdict[] Solve(ISolver solver, Origin[] origins, CancellationToken cancellation) => origins.Length == 0 ? []
        : Task.Factory
            .StartNew(() => solver.Solve(origins, cancellation), cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default)
            .GetAwaiter().GetResult();

    private void Compare(Origin[] origins, Func<Origin[], Verdict[]> onProcessor, Func<Origin[], Verdict[]> onDevice, Precision first)
    {
        Verdict[] found = onDevice(origins), expected = onProcessor(origins);
        foreach (var (k, origin) in origins.Index())
        {
            bool Agree(Verdict a, Verdict b) => Agreement.Difference(model, origin.Start, a, b) is null;
            if (Agreement.Difference(model, origin.Start, expected[k], found[k]) is not { } difference)
                continue;

            Origin[] nudged = [.. Enumerable.Range(0, Nudges).Select(n => Nudge(origin, n, first))];
            var again = onDevice([.. nudged, origin]);
            if (!Agree(found[k], again[^1]))
                throw new DeviceFault(device, $"{Place(origin)}it gave {difference}, and then something else");
            bool isFirm = onProcessor(nudged).All(verdict => Agree(expected[k], verdict));
            if (isFirm && again[..^1].Count(verdict => !Agree(expected[k], verdict)) > Nudges / 2)
                throw new DeviceFault(device, $"{Place(origin)}it gave {difference}");
        }
    }

    private Origin[] Sample()
    {
        int starts = model.Starts.Points.Count, axes = model.Axes.Count;
        return
        [
            .. from k in Enumerable.Range(0, Samples)
               let cell = model.Grid.Spread(k)
               group k by (Cell: cell, Start: (int)(Halton.At(k, axes) * starts)) into same
               let point = model.Grid.PointOf(same.Key.Cell)
               let origin = new Origin(point, model.InitialAt(point, same.Key.Start))
               where model.CanStartFrom(origin)
               select origin,
        ];
    }

    // In opposite directions by turns. A 0 stays 0, and a sign is kept.
    private static Origin Nudge(Origin origin, int n, Precision first)
    {
        double size = (first.IsDouble ? DoubleNudge : SingleNudge) * (n % 2 == 0 ? 1 : -1);
        double[] Moved(double[] values, int dimension) =>
            [.. values.Select((x, i) => x * (1 + (size * ((2 * Halton.At((n / 2) + 1, dimension + i)) - 1))))];
        return new Origin(Moved(origin.Point, origin.Start.Length), Moved(origin.Start, 0));
    }

    private string Place(Origin origin) => origin.Point.Length == 0 ? ""
        : $"at {string.Join(", ", model.Axes.Select((axis, d) => $"{axis.Name} = {Numbers.Rounded(origin.Point[d])}"))} ";

    private T Guarded<T>(Func<T> call)
    {
        try
        {
            return call();
        }
        catch (Exception e) when (e is not OperationCanceledException)
        {
            throw new DeviceFault(device, e.Message.TrimEnd('.'), e);
        }
    }
}
