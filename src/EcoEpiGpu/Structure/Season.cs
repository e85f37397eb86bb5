using EcoEpiGpu.Kernels.Integrators.Motions;

namespace EcoEpiGpu.Structure;

/// <summary>How the equations of one cell depend on time. Unless it is <see cref="None"/>, it is for one thread.</summary>
/// <param name="Period">The least one, from <see cref="Date"/> on. Infinite if time then plays no part; NaN if they never repeat.</param>
/// <param name="MaxStep">The longest step that cannot pass over a season.</param>
/// <param name="Switches">Where steps must end.</param>
internal sealed record Season(double Period, double MaxStep, TimeSwitches Switches)
{
    public static Season None { get; } = new(double.PositiveInfinity, double.PositiveInfinity, new TimeSwitches([], 1, 0));

    /// <summary>When the last one-off change is over.</summary>
    public double Date { get; init; }

    /// <summary>For each of the model's pulses at set times.</summary>
    public PulseTimes[] Pulses { get; init; } = [];

    /// <summary>
    /// Whether the counters' rates and the outputs repeat with the period too, so that their means over it hold for ever.
    /// </summary>
    public bool CountersRepeat { get; init; } = true;

    /// <summary>Times spread over a period, with some in every pulse.</summary>
    public double[] Phases { get; init; } = [0];

    public bool IsPeriodic => double.IsFinite(Period);

    /// <summary>Whether it has a period to speak of. Every model in discrete time repeats after one generation.</summary>
    public bool IsForcing(Model model) => IsPeriodic && Period != model.TimeScale.Grain;

    /// <summary>Those before the first period is over, and no more than the most.</summary>
    public IEnumerable<TimeSwitch> FirstSwitches(int most)
    {
        double end = Date + (IsPeriodic ? Period : 0);
        for (var next = Switches.Next(0); next.Before <= end && most-- > 0; next = Switches.Next(next.After))
            yield return next;
    }

    /// <summary>Those of a period. Null if it has more pieces than the most, or there is no period yet.</summary>
    public Stops? StopsInPeriod(int most) => IsPeriodic && Date == 0 ? StopsBefore(Period, most) : null;

    /// <summary>Where a run up to that time must stop. Null if it has no piece, or more than the most.</summary>
    public Stops? StopsBefore(double time, int most, double start = 0)
    {
        var ends = new List<double>();
        for (double from = start; from < time && ends.Count <= 2 * most; from = Switches.Next(from).After)
        {
            if (Math.Min(Switches.Next(from).Before, time) is var to && to > from)
                ends.AddRange([from, to]);
        }
        return ends.Count == 0 || ends.Count > 2 * most ? null
            : new([.. ends], Array.ConvertAll(Pulses, pulse => start > 0 ? pulse.After(start) : pulse.First));
    }

    /// <summary>The longest step that cannot pass over a pulse, for an integrator that does not stop at switches.</summary>
    public double SafeStep()
    {
        const int Most = 1000;
        TimeSwitch[] all = [.. FirstSwitches(Most)];
        return all.Zip(all.Skip(1), (from, to) => to.Before - from.After).Where(width => width > 0).Append(MaxStep).Min();
    }
}
