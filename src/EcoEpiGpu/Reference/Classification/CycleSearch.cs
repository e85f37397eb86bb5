using System.Numerics;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>Follows a nearly closed orbit by leaps, at high accuracy, until it closes, shrinks to a point or breaks away.</summary>
internal sealed class CycleSearch(ModelDynamics dynamics, Walker walker, Course course, int lag)
{
    /// <summary>Tight enough to measure a drift of 1e-9 in a turn.</summary>
    private const double Tolerance = 1e-11;

    /// <summary>The share of its swing that a state may move in one leap, at most and at least.</summary>
    private const double MostTrust = 0.25;
    private const double LeastTrust = 1e-6;

    /// <summary>One search may take this many steps, plus half of all so far. The next one carries on from it.</summary>
    private const double Allowance = 300_000;

    /// <summary>The orbit is closed when all its drifts to come add up to less than this share of its swing.</summary>
    private const double Remainder = 1e-5;

    /// <summary>A drift this small is noise. The orbit is then closed if it is known to <see cref="RoughRemainder"/>.</summary>
    private const double Noise = 2e-9;
    private const double RoughRemainder = 1e-2;

    /// <summary>With a multiplier within <see cref="NeutralMultiplier"/> of 1, a drift below this share of the swing is none.</summary>
    private const double NeutralDrift = 1e-7;
    private const double NeutralMultiplier = 1e-5;

    /// <summary>A smaller unforced oscillation cannot be told from a slow spiral.</summary>
    private const double LeastSwing = 1e-4;

    /// <summary>A multiplier smaller than this is lost in the tangent's error, and is reported as 0 with no rate.</summary>
    private const double LeastMultiplier = 1e-9;

    private readonly Walker fork = walker.Fork(Math.Min(Tolerance, walker.Tolerance));
    private readonly double lastStep = (1.5 * walker.Steps) + Allowance;

    // The steps after which a lap is given up: what the first measurement took, which is several laps.
    private double patience = Allowance;

    public double LapsSkipped { get; private set; }

    /// <summary>Moves the trajectory to where the search got to.</summary>
    public void Commit() => walker.Adopt(fork);

    public async Task<Verdict?> Run()
    {
        long before = walker.Steps;
        var turn = await Measure(course, lag);
        patience = walker.Steps - before;
        for (double trust = MostTrust; turn is not null && trust > LeastTrust && walker.Steps < lastStep;)
        {
            if (Runaway.Find(dynamics, fork, turn) is { } runaway)
                return dynamics.Unbounded(runaway, turn.Whole.End);
            if (IsClosed(turn))
            {
                if (await Shorter(turn) is not { } shorter)
                    return fork.Halt is null ? VerdictOn(turn) : null;
                turn = shorter;
                continue;
            }
            if (course.Section is not null && SlowSpiral.Judge(dynamics, fork, turn) is { } atRest)
                return atRest;
            if (Runaway.IsNearlyHidden(dynamics, turn) || Leap.From(turn, trust) is not { } leap)
                break;

            fork.Y = leap.Landing;
            var next = await Measure(await Recentred(turn), turn.Laps.Count);
            if (next is not null && leap.IsConfirmed(turn, next))
            {
                LapsSkipped += leap.Turns * turn.Laps.Count;
                (turn, trust) = (next, Math.Min(2 * trust, MostTrust));
            }
            else
            {
                (fork.Y, fork.Halt) = (turn.Whole.End, null);
                trust = leap.Turns > 2 ? trust / 4 : 0;
            }
        }
        return null;
    }

    private bool IsClosed(Turn turn)
    {
        if (turn.InvasionRates.Any(rate => rate > 0) || turn.Scale < LeastSwing)
            return false;
        double largest = turn.Multipliers.Select(m => m.Magnitude).FirstOrDefault();
        double contraction = turn.Multipliers.Select(m => (1 - m).Magnitude).Append(1).Min(), toCome = turn.Gap / contraction / turn.Scale;

        // On the section, a shrinking orbit may show only in a state that swings far less than the others.
        bool Shrinks(int i) => turn.Gauge.SwingOf(i) is var swing && Math.Abs(turn.Drift[i]) is var drift
            && turn.Course.Section is not null && drift < RoughRemainder * swing && drift / contraction > RoughRemainder * swing;
        return (largest < 1 && !turn.Active.Any(Shrinks) && (toCome < Remainder || (turn.Gap < Noise && toCome < RoughRemainder)))
            || (largest < 1 + NeutralMultiplier && contraction < NeutralMultiplier && turn.Gap < NeutralDrift * turn.Scale
                && !turn.Active.Any(i => Runaway.Gains(dynamics, turn, i)));
    }

    private Task<Turn?> Measure(Course along, int laps) => Turn.Measure(dynamics, fork, along, laps, patience);

    // A closed orbit may be a shorter one gone round several times. If that one is unstable, it has doubled.
    private async Task<Turn?> Shorter(Turn turn)
    {
        foreach (int laps in Enumerable.Range(1, turn.Laps.Count / 2).Where(laps => turn.Laps.Count % laps == 0))
        {
            if (turn.Gauge.Distance(turn.Start, turn.Laps[laps - 1].End) < Thresholds.SamePoint * turn.Scale
                && await Measure(turn.Course, laps) is { } shorter && shorter.Multipliers.All(m => m.Magnitude < 1 + NeutralMultiplier))
                return shorter;
        }
        return null;
    }

    // A shrinking orbit would slip off a section that does not go through its middle.
    private async Task<Course> Recentred(Turn turn)
    {
        if (turn.Laps.Count > 1 || turn.Course.Section is not var (state, level))
            return turn.Course;
        double low = turn.Whole.Low[state], high = turn.Whole.High[state], middle = (low + high) / 2;
        if (Math.Abs(level - middle) < 0.2 * (high - low))
            return turn.Course;
        var centred = turn.Course with { Section = new(state, middle) };
        await centred.Lap(fork, patience);
        return centred;
    }

    private Verdict? VerdictOn(Turn turn)
    {
        var whole = turn.Whole;
        bool[] dead = [.. turn.States.Select(i => turn.IsFading(i) || turn.Gauge.IsGone(i))];

        // A state may also have gone so far that it acts on nothing any more, as the logarithm of a dying infection does.
        double[] jacobian = dynamics.NaturalJacobian(dynamics.ValuesOf(whole.End), fork.Parameters);
        bool IsPassive(int i) => dynamics.IsPassive[i]
            || (!dynamics.Field.IsSpecies(i) && turn.States.All(row => jacobian[(row * dynamics.Size) + i] == 0));
        bool Accumulates(int i) =>
            IsPassive(i) && !dead[i] && Math.Abs(turn.Drift[i]) > Math.Max(Noise, RoughRemainder * turn.Gauge.SwingOf(i));
        // A compartment of a total can only be filling up still.
        if (turn.States.FirstOrDefault(Accumulates, -1) is >= 0 and var passive)
            return dynamics.IsCompartment(passive) ? null : dynamics.Unbounded(passive, whole.End);

        bool moves = turn.States.Take(dynamics.Ode.Kept.Length).Any(i => !dead[i] && turn.Gauge.SwingOf(i) > Thresholds.LeastForcedSwing);
        var verdict = dynamics.Verdicts.Moving(
            moves ? Regime.LimitCycle : Regime.Equilibrium, dead, whole.Duration, whole.Integral, whole.Low, whole.High);
        Complex[] multipliers =
        [
            .. turn.Multipliers.OrderBy(m => (m - 1).Magnitude).Skip(dynamics.Constraints.Count(sum => !sum.Parts.All(i => dead[i])))
                .OrderByDescending(m => m.Magnitude).Select(m => m.Magnitude < LeastMultiplier ? 0 : m),
        ];
        double growth = multipliers.Select(m => Math.Log(m.Magnitude)).Concat(turn.InvasionRates.Select(rate => rate * whole.Duration))
            .Where(double.IsFinite).Append(double.NegativeInfinity).Max();
        bool isKnown = multipliers.Length == 0 ? double.IsFinite(growth) : growth >= Math.Log(LeastMultiplier);
        return verdict with
        {
            Period = verdict.Regime == Regime.LimitCycle ? whole.Duration : null,
            Rate = isKnown ? Math.Min(growth / whole.Duration, 0) : null,
            Evidence = new Evidence
            {
                Multipliers = multipliers,
                Coordinates = whole.End,
                InvasionRates = dynamics.Verdicts.InModelOrder(turn.InvasionRates),
                Point = dynamics.Verdicts.InModelOrder([.. turn.States.Select(i => dead[i] ? 0 : dynamics.ValueOf(i, whole.End[i]))]),
            },
        };
    }
}
