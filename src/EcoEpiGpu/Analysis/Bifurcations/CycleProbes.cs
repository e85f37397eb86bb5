using EcoEpiGpu.Analysis.Equilibria;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>What further shots tell of a cycle that has been closed.</summary>
internal static class CycleProbes
{
    /// <summary>A gap below this share of the amplitude is closed.</summary>
    private const double Closed = 0.05;

    /// <summary>The logarithm at which an invader is put in: too rare to act on anything, however it grows in two turns.</summary>
    private const double RareLog = -1e6;

    /// <summary>The states at equal times around a cycle. Null if the integration fails.</summary>
    public static double[][]? Trace(this Shooting shooting, Cycle cycle, int samples) =>
        shooting.Fire(new Shot(cycle.Point, cycle.Start, cycle.Section.Peak, cycle.Period / samples, Segments: samples)) is [var turn]
            ? [.. turn.Segments.Select(segment => shooting.Dynamics.ValuesOf(segment.End))]
            : null;

    /// <summary>Whether a cycle closes after half its period, as a doubled one does where it is born.</summary>
    public static bool ClosesHalfway(this Shooting shooting, Cycle cycle) =>
        shooting.HalfwayGap(cycle) < Closed * Math.Min(1, cycle.Amplitude);

    /// <summary>How far a cycle is from its start after half its period, in the units of its amplitude.</summary>
    public static double HalfwayGap(this Shooting shooting, Cycle cycle)
    {
        double Unit(int i) => shooting.Dynamics.TypicalSize(i, cycle.Section.Peak[i]);
        return shooting.Fire(new Shot(cycle.Point, cycle.Start, cycle.Section.Peak, cycle.Period / 2)) is [var half]
            ? cycle.Face.States.Max(i => Math.Abs(half.End[i] - cycle.Start[i]) / Unit(i))
            : double.PositiveInfinity;
    }

    /// <summary>The mean growth rate of each absent species over one turn. Null if the integration fails.</summary>
    public static double[]? InvasionRates(this Shooting shooting, Face face, Shot turn)
    {
        int[] invaders = [.. face.Absent.Where(shooting.Dynamics.IsLogarithmic)];
        double[] Invaded(double[] y) => [.. y.Select((value, i) => invaders.Contains(i) ? RareLog : value)];
        // The first turn lets invaders that feed one another find their proportions; the second is measured.
        var twice = turn with { Start = Invaded(turn.Start), Peak = Invaded(turn.Peak), Segments = 2 };
        var returns = invaders.Length == 0 ? [] : shooting.Fire(twice)?[0].Segments;
        return returns is null
            ? null
            : [.. face.Absent.Select(i => invaders.Contains(i) ? (returns[1].End[i] - returns[0].End[i]) / turn.Duration : double.NaN)];
    }
}
