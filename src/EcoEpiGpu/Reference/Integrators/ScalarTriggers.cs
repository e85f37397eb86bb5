using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Reference.Integrators;

/// <summary>Watches a field's triggers through one interval, which ends where one becomes true.</summary>
internal sealed class ScalarTriggers(TriggerTapes triggers, IntegrationInterval interval, double[] peak)
{
    /// <summary>Newton's method needs a handful. A height that jumps with time is closed in on by halves, over many steps.</summary>
    private const int Iterations = 60;

    private TriggerReading[] before = triggers.At(interval.Y, interval.Time, interval.Parameters, peak);

    /// <summary>Those whose conditions hold and need no jump.</summary>
    public bool[] Held { get => field ??= Array.ConvertAll(before, at => at.Holds); private set; }

    /// <summary>
    /// A step that goes little further than a straight line would to any surface, and so over no brief visit to its other side.
    /// </summary>
    public double Limit(double h)
    {
        foreach (var at in before)
        {
            if (at.Holds ? at.Speed < 0 : at.Speed > 0)
                h = Math.Min(h, ((1.5 * Math.Abs(at.Height)) + Margin(at, h)) / Math.Abs(at.Speed));
        }
        return h;
    }

    /// <summary>Shortens a step by Newton's method, until it ends just past its first crossing or else short of it.</summary>
    public (ScalarStep Step, double Length) Land(ScalarStep step, double whole, double time, Func<double, ScalarStep> stepOf)
    {
        double h = whole;
        TriggerReading? Past(ScalarStep end, double length) => triggers.At(end.Y, time + length, interval.Parameters, peak)
            .Where((at, k) => at.Holds && !before[k].Holds).MaxBy(at => at.Height / Margin(at, whole));
        var past = before.Length == 0 ? null : Past(step, h);
        for (int k = 0; k < Iterations && past is not null && past.Height > Margin(past, whole) && h > Trigger.Rounding * time; k++)
        {
            double newton = h - ((past.Height - (Margin(past, whole) / 2)) / past.Speed);
            double length = newton > 0 && newton < h ? newton : h / 2;
            (step, h) = (stepOf(length), length);
            past = Past(step, h);
        }
        return (step, h);
    }

    /// <summary>Takes note of a step of length h, and says why the interval ends there, if it does.</summary>
    public Status? After(double[] y, double time, double h)
    {
        if (before.Length == 0)
            return null;
        var after = triggers.At(y, time, interval.Parameters, peak);
        Status? status = null;
        foreach (var (from, to) in before.Zip(after))
        {
            double turn = from.Height + (h * from.Speed * from.Speed / (2 * (from.Speed - to.Speed)));
            if (Math.Min(from.Speed, to.Speed) < 0 && Math.Max(from.Speed, to.Speed) > 0 && Math.Abs(turn) < Trigger.Graze * from.Scale)
                status = !from.Holds && from.Speed < 0 ? Status.PilingUp : Status.Grazing;
            else if (to.Holds && !from.Holds)
                status ??= Status.AtTrigger;
        }
        (Held, before) = ([.. before.Zip(after, (from, to) => from.Holds && to.Holds)], after);
        return status;
    }

    private double Margin(TriggerReading at, double h) =>
        (Trigger.Landing * interval.Tolerance * at.Scale) + (Trigger.Rounding * (at.Size + at.Scale + (Math.Abs(at.Speed) * h)));
}
