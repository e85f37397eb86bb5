using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;

namespace EcoEpiGpu.Structure;

/// <summary>Finds a model's <see cref="Season"/>, cell by cell.</summary>
internal sealed class Forcing
{
    private const int StepsPerPeriod = 8;

    /// <summary>Between pulses a logarithm may fall in one long step, over which no output could be averaged.</summary>
    private const int StepsPerAveragedPulse = 32;
    private const int SampledPhases = 24;

    /// <summary>Signals are also sampled this share of the way into each pulse and each gap, from both ends.</summary>
    private const double Inside = 1e-3;

    /// <summary>With more switches in a period than this, the rest are not sampled.</summary>
    private const int MostSampledSwitches = 2000;

    /// <summary>
    /// A period is tried divided by each of these. cos(t)^2 repeats twice as often as its cosine, and cos(t)^3 - 3cos(t)/4 thrice.
    /// </summary>
    private static readonly int[] Divisors = [2, 3, 5, 7];

    /// <summary>A period that the user gives, and algebra cannot confirm, is tried after so many of itself.</summary>
    private static readonly double[] LaterPeriods = [1, 7, 100, 1e4];

    private readonly Expr[] parameters, signals, counted;
    private readonly Tape? given;
    private readonly Tape pulseTimes;
    private readonly bool hasMomentsBetween, hasAverages;

    /// <param name="model">The equations.</param>
    /// <param name="period">As given under <c>[solver]</c>.</param>
    public Forcing(OdeModel model, Expr? period)
    {
        (parameters, hasAverages, IsPresent) = (model.Parameters, model.Averaged > 0, IsIn(model));
        hasMomentsBetween = model.Kind.Can(Ability.SwitchesInTime);
        Expr[][] formulas = [model.Rates, .. model.Pulses.Select(pulse => pulse.After)];
        HasSignals = HasTime(model) || Traversal.InOrder(model.Risks).Contains(Equations.Time);
        Expr[] moving = [.. model.States, .. model.Noise.Variables];
        Expr[] conditions = [.. model.Triggers, .. model.Risks];
        signals = HasSignals ? Signals.In([.. formulas.SelectMany(all => all[..model.Size]), .. conditions], moving) : [];
        counted = HasSignals ? Signals.In([.. formulas.SelectMany(all => all[model.Size..])], moving) : [];
        MaySwitch = HasSignals && hasMomentsBetween && TimeSwitches.AreIn([.. signals, .. counted]);
        given = period is null ? null : new Tape(parameters, [period]);
        pulseTimes =
            new Tape(parameters, [.. model.Pulses.Where(pulse => pulse.IsTimed).SelectMany(pulse => new[] { pulse.Every, pulse.Offset })]);
    }

    /// <summary>Whether time plays any part: in the equations, or through pulses at set times or generations.</summary>
    public bool IsPresent { get; }

    /// <summary>Whether t itself appears in the equations or in a risk.</summary>
    public bool HasSignals { get; }

    /// <summary>Whether steps may have to end on switches in time.</summary>
    public bool MaySwitch { get; }

    public static bool IsIn(OdeModel model) => model.Pulses.Any(pulse => pulse.IsTimed) || HasTime(model);

    /// <exception cref="InputException">The period of a pulse is not positive there.</exception>
    public Season At(double[] point)
    {
        var season = HasSignals ? OfSignals(point) : Season.None;
        return pulseTimes.Outputs == 0 ? season : WithPulses(season, point);
    }

    private static bool HasTime(OdeModel model) =>
        Traversal.InOrder([.. model.Rates, .. model.Pulses.SelectMany(pulse => pulse.After), .. model.Triggers]).Contains(Equations.Time);

    private double EpochOf(double[] point) => parameters is [.., var last] && last == Reduction.Epoch ? point[^1] : 0;

    private Season OfSignals(double[] point)
    {
        var season = Of(signals, point);
        if (counted.Length == 0)
            return season;
        var withCounters = Of([.. signals, .. counted], point);
        bool repeat = withCounters.Period == season.Period || Math.Abs((withCounters.Period / season.Period) - 1) < Periodicity.Exactness;
        return repeat ? withCounters : season with { CountersRepeat = false };
    }

    // There is no pulse at the offset itself, so the pulses repeat only from then on.
    private Season WithPulses(Season season, double[] point)
    {
        double[] values = pulseTimes.Evaluate(point);
        var pulses = new PulseTimes[values.Length / 2];
        var (epoch, period, date) = (EpochOf(point), double.IsPositiveInfinity(season.Period) ? 0 : season.Period, season.Date);
        for (int k = 0; k < pulses.Length; k++)
        {
            var (every, offset) = (values[2 * k], values[(2 * k) + 1]);
            if (!(every > 0 && double.IsFinite(every + offset)))
                throw new InputException($"the period of a pulse must be above 0, and is {Input.Numbers.Rounded(every)} in some cell.");
            pulses[k] = PulseTimes.Of(every, offset, epoch);
            (period, date) = (Periodicity.CommonMultiple(period, every), epoch > 0 ? 0 : Math.Max(date, offset));
        }
        double longest = hasAverages ? pulses.Min(pulse => pulse.Every) / StepsPerAveragedPulse : season.MaxStep;
        season = season with { Period = period, Date = date, Pulses = pulses, MaxStep = Math.Min(season.MaxStep, longest) };
        return hasMomentsBetween ? season
            : season with { Date = Math.Ceiling(date), MaxStep = Season.None.MaxStep, Switches = Season.None.Switches };
    }

    private static double[] PhasesOf(double period, TimeSwitches switches)
    {
        List<double> phases = [.. Enumerable.Range(1, SampledPhases).Select(k => period * Domain.Generic(k))];
        double from = 0;
        for (int k = 0; from < period && k < MostSampledSwitches; k++)
        {
            var next = switches.Next(from);
            double length = Math.Min(next.Before, period) - from;
            if (length > Periodicity.Exactness * period)
                phases.AddRange([from + (Inside * length), from + (length / 2), from + ((1 - Inside) * length)]);
            from = next.After;
        }
        return [.. phases];
    }

    private Season Of(Expr[] formulas, double[] point)
    {
        var inCell = Traversal.Substitute(formulas, parameters, [.. point.Select(value => (Expr)value)]);
        var periodicity = new Periodicity(inCell);
        double epoch = EpochOf(point), date = epoch > 0 ? 0 : periodicity.Date;
        inCell = date > 0 ? inCell : periodicity.Eventual;
        double shortest = periodicity.ShortestPeriod(inCell);
        var season =
            new Season(double.PositiveInfinity, shortest / StepsPerPeriod, new TimeSwitches(inCell, shortest, epoch)) { Date = date };
        if (periodicity.Period == 0)
            return season;

        double stated = given?.Evaluate(point)[0] ?? double.NaN, period = double.IsNaN(periodicity.Period) ? stated : periodicity.Period;
        if (!(period > 0 && double.IsFinite(period)))
            return season with { Period = double.NaN };
        double[] phases = PhasesOf(period, date > 0 ? new TimeSwitches(periodicity.Eventual, shortest, epoch) : season.Switches);
        var tape = new Tape([Equations.Time], periodicity.Eventual);
        double[][] values = Array.ConvertAll(phases, t => tape.Evaluate([t]));
        double[] sizes = [.. inCell.Select((_, k) => values.Max(value => Math.Abs(value[k])))];
        bool Same(double[] a, double[] b) =>
            sizes.Select((size, k) => Math.Abs(a[k] - b[k]) > Periodicity.Exactness * size).All(differs => !differs);
        bool Repeats(double shift) => phases.Index().All(phase => Same(values[phase.Index], tape.Evaluate([phase.Item + shift])));

        if (double.IsNaN(periodicity.Period) && !LaterPeriods.All(turns => Repeats(turns * period)))
            return season with { Period = double.NaN };
        if (Array.TrueForAll(values, value => Same(value, values[0])))
            return date > 0 ? season : Season.None;
        if (given is not null && !Repeats(stated))
            return season with { Period = double.NaN };
        foreach (int divisor in Divisors)
        {
            while (period > Periodicity.Exactness * shortest && Repeats(period / divisor))
                period /= divisor;
        }
        return season with { Period = period, MaxStep = Math.Min(shortest, period) / StepsPerPeriod, Phases = phases };
    }
}
