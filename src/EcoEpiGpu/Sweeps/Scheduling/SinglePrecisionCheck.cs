using EcoEpiGpu.Input;
using EcoEpiGpu.Models;
using EcoEpiGpu.Models.Grids;
using EcoEpiGpu.Sweeps.Devices;
using EcoEpiGpu.Sweeps.Solvers;

namespace EcoEpiGpu.Sweeps.Scheduling;

/// <summary>
/// Runs a sample of a sweep on the processor and on a GPU that may round single precision otherwise, before the GPU is trusted with the
/// rest. Near a boundary, rounding alone can part them, so a disagreement is tried again at nudged starts and parameters.
/// </summary>
internal sealed class SinglePrecisionCheck(Model model, Device device)
{
    /// <summary>More than a warp, so that the kernels run on both a whole and a part of one.</summary>
    private const int Samples = 40;

    private const int Nudges = 8;

    /// <summary>A share of a value that exceeds what rounding can do to an integration.</summary>
    private const double NudgeShare = 1e-3;

    /// <summary>A run to a fixed time is also checked at this share of it, before chaos can excuse every difference.</summary>
    private const double EarlyShare = 1.0 / 128;

    /// <summary>A solver on the device or else on the processor, for verdicts or to that time.</summary>
    public delegate ISolver SolverFactory(bool onDevice, double? until);

    /// <exception cref="DeviceFault">The device disagrees, or cannot compile or run the model.</exception>
    public void Run(SolverFactory create, CancellationToken cancellation)
    {
        var origins = Sample();
        foreach (double? horizon in model.Solver.Until is { } until ? [EarlyShare * until, until] : new double?[] { null })
        {
            using ISolver processor = create(false, horizon), gpu = create(true, horizon);
            Compare(
                origins, some => Solve(processor, some, cancellation),
                some => DeviceFault.Guarded(device, () => Solve(gpu, some, cancellation)));
        }
    }

    // Solvers need a thread with no synchronization context.
    private static Verdict[] Solve(ISolver solver, Origin[] origins, CancellationToken cancellation) => origins.Length == 0 ? []
        : Task.Factory
            .StartNew(() => solver.Solve(origins, cancellation), cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default)
            .GetAwaiter().GetResult();

    private void Compare(Origin[] origins, Func<Origin[], Verdict[]> onProcessor, Func<Origin[], Verdict[]> onDevice)
    {
        Verdict[] found = onDevice(origins), expected = onProcessor(origins);
        foreach (var (k, origin) in origins.Index())
        {
            bool Agree(Verdict a, Verdict b) => Agreement.Difference(model, origin.Start, a, b) is null;
            if (Agreement.Difference(model, origin.Start, expected[k], found[k]) is not { } difference)
                continue;

            Origin[] nudged = [.. Enumerable.Range(0, Nudges).Select(n => Nudge(origin, n))];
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
    private static Origin Nudge(Origin origin, int n)
    {
        double size = n % 2 == 0 ? NudgeShare : -NudgeShare;
        double[] Moved(double[] values, int dimension) =>
            [.. values.Select((x, i) => x * (1 + (size * ((2 * Halton.At((n / 2) + 1, dimension + i)) - 1))))];
        return new Origin(Moved(origin.Point, origin.Start.Length), Moved(origin.Start, 0));
    }

    private string Place(Origin origin) => origin.Point.Length == 0 ? ""
        : $"at {string.Join(", ", model.Axes.Select((axis, d) => $"{axis.Name} = {Numbers.Rounded(origin.Point[d])}"))} ";
}
