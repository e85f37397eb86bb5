using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Reference.Trajectories;

/// <summary>Takes an <see cref="Integrator"/> through the jumps whose triggers have just become true, and any that those set off.</summary>
internal static class Triggering
{
    /// <summary>Adds to a segment the jump of each trigger that holds at that time, and is not among those that held before.</summary>
    public static Segment ApplyTriggers(this Integrator integrator, Segment segment, bool[] held, double time)
    {
        var (now, before, lateness) = (integrator.TriggersAt(time), integrator.Y, 0.0);
        for (int round = 0; integrator.Halt is null && Due(now, held) is [_, ..] due; round++)
        {
            foreach (var crossed in due.Select(k => now[k]).Where(at => round == 0 && at.IsOnSurface && at.Speed > 0))
            {
                lateness = -crossed.Gradient.Zip(integrator.Tangent ?? [], (slope, part) => slope * part).Sum() / crossed.Speed;
                integrator.Halt ??= crossed.Speed * crossed.Speed < 2 * Trigger.Graze * crossed.Scale * Math.Abs(crossed.Bend)
                    ? Status.Grazing : null;
            }
            foreach (int k in due.TakeWhile(_ => integrator.Halt is null))
            {
                double grown = segment.Growth;
                segment = integrator.Jump(segment, integrator.Season.Pulses.Length + k, lateness) with { HasFired = true };
                (integrator.Fired[k], lateness) = (integrator.Steps, lateness == 0 ? 0 : lateness * Math.Exp(grown - segment.Growth));
            }
            (held, now) = (Array.ConvertAll(now, at => at.Holds), integrator.TriggersAt(time));

            // A jump that stays beside its own surface, and is about to be followed by another, is one of many.
            if (round >= Trigger.MostAtOnce
                || (due.Exists(k => now[k].IsBeside) && now.Any(at => at is { Holds: false, Speed: > 0, IsBeside: true })))
                integrator.Halt ??= Status.PilingUp;
        }
        if (integrator.Y != before)
            integrator.OnTriggered?.Invoke(before);
        return integrator.Halt is null ? segment : segment with { Arrived = false };
    }

    /// <summary>The jumps that are set off as the clock goes from that time to its own, with no motion in between.</summary>
    public static Segment ApplyTriggers(this Integrator integrator, double from)
    {
        var (y, integrals) = (integrator.Y, integrator.Dynamics.Size + integrator.Dynamics.Field.Integrands.Length);
        var still = new Segment(y, 0, new double[integrals], y, y, 0, Arrived: false);
        return integrator.ApplyTriggers(still, Array.ConvertAll(integrator.TriggersAt(from), at => at.Holds), integrator.Clock);
    }

    /// <summary>How often each trigger fires on an attractor with returns of that length: roughly once in each, or never.</summary>
    public static double[] Frequencies(this Integrator integrator, double duration) =>
        Array.ConvertAll(integrator.Fired, steps => 2 * steps > integrator.Steps ? 1 / duration : 0);

    private static TriggerReading[] TriggersAt(this Integrator integrator, double time) =>
        integrator.Dynamics.Triggers.At(integrator.Y, time, integrator.Parameters, integrator.Peak);

    private static List<int> Due(TriggerReading[] now, bool[] held) =>
        [.. Enumerable.Range(0, now.Length).Where(k => now[k].Holds && !held[k])];
}
