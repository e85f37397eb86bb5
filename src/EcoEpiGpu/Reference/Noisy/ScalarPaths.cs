using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Motions;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Integrators.Runs;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Reference.Noisy;

/// <summary>The reference path's noisy paths: plain loops round a <see cref="PlatenStep"/>.</summary>
internal sealed class ScalarPaths : IPaths
{
    private readonly ModelDynamics dynamics;
    private readonly VectorField field;
    private readonly Lazy<PlatenStep> plain, withTangent;
    private readonly Tape limits, confined, seen, spared, periods;

    public ScalarPaths(ModelDynamics dynamics)
    {
        (this.dynamics, field) = (dynamics, dynamics.Field);
        (plain, withTangent) = (new(() => new(field, hasTangent: false)), new(() => new(field, hasTangent: true)));
        Expr[] Variables(string name, int count) => Functions.Vector(count, i => Expr.Variable($"{name} {i}"));
        Expr[] y = field.Charted.States, other = Variables("other", y.Length), peak = Variables("peak", y.Length);
        Expr[] totals = Variables("total", field.Totals.Length), timed = [field.Charted.Time, .. field.Parameters];
        var (pace, length) = (NoisyStepControl.Pace(field, peak), Expr.Variable("step length"));
        limits = new([.. y, .. peak, .. timed], [NoisyStepControl.Longest(pace, 1), NoisyStepControl.First(pace)]);
        Expr[] tangent = Variables("tangent", 2 * y.Length), kept = Confinement.Of(field, other, length, totals, peak);
        confined = new(
            [.. y, .. other, .. tangent, .. peak, .. totals, length, .. timed],
            [.. kept, .. Confinement.Lifts(field, kept), .. Derivative.Along(kept, [.. other, .. y], tangent)]);
        seen = new([.. y, .. timed], [.. field.Integrands, .. field.Events]);
        spared = new([.. y, .. other, length, .. timed], Exposure.Through(field, y, other, field.Charted.Time, length));
        periods = new(field.Parameters, [.. field.Jumps.Select(jump => jump.Every)]);
    }

    private int Size => dynamics.Size;

    public void Move(IReadOnlyList<NoisyPath> paths, CancellationToken cancellation)
    {
        foreach (var path in paths)
        {
            double[] values = dynamics.ValuesOf(path.Y);
            double[] totals = [.. dynamics.Ode.Totals.At(path.Parameters.AsSpan(..dynamics.Model.Axes.Count))
                .Select(weights => weights.Zip(values, (weight, value) => weight * value).Sum())];
            var tally = path.Tangent.Length > 0 ? new ScalarTally(dynamics, path.Y) : null;
            do
                path.Status = GoRound(path, totals, tally, cancellation);
            while (path.Status == Status.OutOfTime && path.Steps < path.Quota);
            path.Tally = tally?.Result(path.Y);
        }
    }

    private Status GoRound(NoisyPath path, double[] totals, ScalarTally? tally, CancellationToken cancellation)
    {
        double[] next = [.. path.Stops.FirstPulses], every = periods.Evaluate(path.Parameters);
        foreach (double[] piece in path.Stops.Ends.Chunk(2))
        {
            for (path.Time = piece[0]; piece[1] > path.Time + (path.Time > piece[0] ? Calendar.Coincident * every.FirstOrDefault() : 0);)
            {
                for (double end = next.Append(piece[1]).Min(); path.Time < end;)
                {
                    cancellation.ThrowIfCancellationRequested();
                    if (Step(path, end, totals, tally) is { } stop)
                        return stop;
                }
                for (int k = 0; k < next.Length; k++)
                {
                    if (next[k] > path.Time + (Calendar.Coincident * every[k]))
                        continue;
                    if (Pulse(path, k, tally) is { } stop)
                        return stop;
                    next[k] += every[k];
                }
            }
        }
        return Status.OutOfTime;
    }

    private Status? Pulse(NoisyPath path, int k, ScalarTally? tally)
    {
        var (y, tangent, counts, happening) =
            dynamics.Jumps.Apply(k, path.Y, tally is null ? null : path.Tangent, path.Parameters, path.Time);
        if (happening >= 0)
            return Status.Event + happening;
        tally?.Jump(y, counts);
        return Arrive(path, y, tangent, tally);
    }

    // Null if it can go on.
    private Status? Step(NoisyPath path, double end, double[] totals, ScalarTally? tally)
    {
        double[] limit = limits.Evaluate([.. path.Y, .. path.Peak, path.Time, .. path.Parameters]);
        double allowed = Math.Min(Math.Min(path.Stride * limit[0], path.Step > 0 ? path.Step : limit[1]), path.MaxStep);
        double h = Math.Min(allowed, end - path.Time), later = h < allowed ? end : path.Time + h;
        var (moved, shock) = (tally is null ? plain : withTangent).Value.Take(path, h);
        double[] tangents = tally is null ? new double[2 * Size] : path.Tangent;
        double[] all = confined.Evaluate([.. path.Y, .. moved, .. tangents, .. path.Peak, .. totals, h, path.Time, .. path.Parameters]);
        double[] y = all[..Size], after = seen.Evaluate([.. y, later, .. path.Parameters]);
        for (int i = 0; i < Size; i++)
            (y[i], shock[i]) = (y[i] + all[Size + i], shock[i] + all[Size + i]);
        tally?.Add(h, path.Y, y, shock, seen.Evaluate([.. path.Y, path.Time, .. path.Parameters]), after);
        double[] chances = spared.Evaluate([.. path.Y, .. y, h, path.Time, .. path.Parameters]);
        for (int k = 0; k < chances.Length; k++)
            path.Spared[k] *= chances[k];

        (path.Time, path.Step, path.Steps) = (later, NoisyStepControl.MostGrowth * allowed, path.Steps + 1);
        var stop = Arrive(path, y, all[(2 * Size)..], tally);
        return after.AsSpan(field.Integrands.Length).IndexOf(1) is >= 0 and var happening ? Status.Event + happening
            : stop ?? (path.Steps >= path.StepLimit && later < end ? Status.OutOfSteps : null);
    }

    private Status? Arrive(NoisyPath path, double[] y, double[] tangent, ScalarTally? tally)
    {
        y.CopyTo(path.Y, 0);
        for (int i = 0; i < Size; i++)
            path.Peak[i] = Math.Max(path.Peak[i], field.IsSpecies(i) ? y[i] : Math.Abs(y[i]));
        tally?.Rescale(path, tangent);
        return dynamics.ValuesOf(y).Any(value => Math.Abs(value) > Thresholds.Escape) ? Status.Escaped
            : y.All(double.IsFinite) ? null
            : Status.Stalled;
    }
}
