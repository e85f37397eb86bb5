using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Reference.Trajectories;

/// <summary>Takes an <see cref="Integrator"/>, and its tangent by the exact Jacobian, through jumps.</summary>
internal static class Pulsing
{
    /// <summary>Adds to a segment the jumps that have come due since that time.</summary>
    public static Segment ApplyPulses(this Integrator integrator, Segment segment, double from)
    {
        // A state between two pulses that coincide lasts no time, and is no part of the range.
        var (before, pulses) = (segment, integrator.Season.Pulses);
        for (int k = 0; k < pulses.Length && integrator.Halt is null; k++)
        {
            if (pulses[k].After(from) < pulses[k].After(integrator.Clock))
                segment = integrator.Jump(segment with { Low = before.Low, High = before.High }, k);
        }
        return segment;
    }

    /// <summary>Adds one of the field's jumps, with <paramref name="lateness"/> as in <see cref="VectorField.WithTangent"/>.</summary>
    public static Segment Jump(this Integrator integrator, Segment segment, int pulse, double lateness = 0)
    {
        var (dynamics, before) = (integrator.Dynamics, integrator.Y);
        var (y, tangent, counts, happening) = dynamics.Jumps.Apply(
            pulse, before, integrator.Tangent, integrator.Parameters, integrator.Clock, lateness);
        if (happening >= 0)
        {
            integrator.Halt = Status.Event + happening;
            integrator.Clock = integrator.Season.Pulses.ElementAtOrDefault(pulse).JustBefore(integrator.Clock);
            return segment with { Arrived = false };
        }
        bool IsBuried(int i) =>
            dynamics.IsLogarithmic(i) && y[i] < -Thresholds.DeepestCrash && !dynamics.IsAbsent(i, y[i]) && y[i] >= before[i];
        integrator.Halt = dynamics.ValuesOf(y).Any(value => Math.Abs(value) > Thresholds.JumpEscape) ? Status.Escaped
            : Enumerable.Range(0, y.Length).Any(IsBuried) ? Status.TooDeep
            : y.Any(double.IsNaN) ? Status.Stalled
            : null;
        integrator.Y = y;
        integrator.Peak = [.. integrator.Peak.Select((peak, i) => Math.Max(peak, dynamics.IsLogarithmic(i) ? y[i] : Math.Abs(y[i])))];
        integrator.Motion.Interrupt();

        double size = integrator.Tangent is null ? double.NaN : integrator.SizeOf(tangent);
        if (integrator.Tangent is not null)
            integrator.Normalise(tangent, size);
        double growth = Math.Log(Math.Max(size, VectorField.Trace));
        return segment.Then(
            new Segment(y, 0, [.. new double[y.Length], .. counts], y, y, growth, segment.Arrived && integrator.Halt is null));
    }
}
