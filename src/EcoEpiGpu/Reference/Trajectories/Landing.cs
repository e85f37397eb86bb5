using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Reference.Trajectories;

/// <summary>Puts an <see cref="Integrator"/> where an interval has ended.</summary>
internal static class Landing
{
    /// <summary>A return stops a sliver short of its section, or past it; a straight line covers the rest.</summary>
    public static Segment Land(this Integrator integrator, IntervalEnd interval, Crossing? section, bool timeIsUp)
    {
        var (dynamics, y, ahead) = (integrator.Dynamics, interval.Y, 0.0);
        HoldLogarithms(integrator, interval);
        integrator.Y = y;
        if (interval.Status == Status.Returned && section is var (state, level))
        {
            // Rounding noise can cross a section with no slope at all.
            ahead = (level - y[state]) / interval.Slope[state] is var sliver && double.IsFinite(sliver) ? sliver : 0;
            for (int i = 0; i < y.Length; i++)
            {
                interval.Integral[i] += ahead * dynamics.ValueOf(i, y[i]);
                y[i] += ahead * interval.Slope[i];
            }
            y[state] = level;
        }

        double growth = double.NaN;
        if (integrator.Tangent is not null)
        {
            double[] after = [.. interval.Tangent.Zip(interval.TangentSlope, (part, slope) => part + (ahead * slope))];
            double size = Math.Max(integrator.SizeOf(after), double.Epsilon);
            growth = (interval.Doublings * Math.Log(2)) + Math.Log(size);
            integrator.Normalise(after, size);
        }
        return new(y, interval.Elapsed + ahead, interval.Integral, interval.Low, interval.High, growth,
            timeIsUp || interval.Status == Status.Returned);
    }

    /// <summary>The largest part of a displacement, each in its state's typical size.</summary>
    public static double SizeOf(this Integrator integrator, double[] displacement)
    {
        double size = 0;
        for (int i = 0; i < displacement.Length; i++)
            size = Math.Max(size, Math.Abs(displacement[i]) / integrator.Dynamics.TypicalSize(i, integrator.Peak[i]));
        return size;
    }

    /// <summary>Makes a displacement of that size the tangent. One that has been wiped out starts afresh.</summary>
    public static void Normalise(this Integrator integrator, double[] displacement, double size)
    {
        integrator.Tangent = size > 0 ? Array.ConvertAll(displacement, part => part / size)
            : integrator.Dynamics.Field.FirstTangent(integrator.Y, integrator.Peak);
        integrator.Motion.ScaleTangent(size > VectorField.Trace ? 1 / size : 0);
    }

    private static void HoldLogarithms(Integrator integrator, IntervalEnd interval)
    {
        var (dynamics, before, deepest) = (integrator.Dynamics, integrator.Y, integrator.Dynamics.DeepestLog());
        for (int i = 0; i < dynamics.Field.Present; i++)
        {
            if (!dynamics.IsLogarithmic(i) || dynamics.IsAbsent(i, before[i]) || Math.Min(before[i], interval.Low[i]) > deepest)
                continue;
            interval.Y[i] = Math.Max(interval.Y[i], deepest);
            integrator.Halt ??= interval.Slope[i] > 0 ? Status.TooDeep : null;
        }
    }
}
