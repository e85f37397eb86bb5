using System.Numerics;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>
/// Follows a nearly closed orbit by projective steps, at high accuracy, until it closes, shrinks to a point or breaks away.
/// </summary>
internal sealed class CycleSearch(ModelDynamics dynamics, Integrator integrator, ReturnMap returnMap, int lag)
{
    /// <summary>Tight enough to measure a drift of 1e-9 in a turn.</summary>
    private const double Tolerance = 1e-11;

    /// <summary>The share of its amplitude that a state may move in one projective step, at most and at least.</summary>
    private const double MostTrust = 0.25;
    private const double LeastTrust = 1e-6;

    /// <summary>One search may take this many steps, plus half of all so far. The next one carries on from it.</summary>
    private const double Allowance = 300_000;

    /// <summary>The orbit is closed when all its drifts to come add up to less than this share of its amplitude.</summary>
    private const double Remainder = 1e-5;

    /// <summary>A drift this small is noise. The orbit is then closed if it is known to <see cref="RoughRemainder"/>.</summary>
    private const double Noise = 2e-9;
    private const double RoughRemainder = 1e-2;

    /// <summary>With a multiplier within <see cref="NeutralMultiplier"/> of 1, a drift below this share of the amplitude is none.</summary>
    private const double NeutralDrift = 1e-7;
    private const double NeutralMultiplier = 1e-5;

    /// <summary>A smaller unforced oscillation cannot be told from a slow spiral.</summary>
    private const double LeastAmplitude = 1e-4;

    /// <summary>A multiplier smaller than this is lost in the tangent's error, and is reported as 0 with no rate.</summary>
    private const double LeastMultiplier = 1e-9;

    private readonly Integrator fork = integrator.Fork(Math.Min(Tolerance, integrator.Tolerance));
    private readonly double lastStep = (1.5 * integrator.Steps) + Allowance;

    // The steps after which a return is given up: what the first measurement took, which is several returns.
    private double patience = Allowance;

    public double ReturnsSkipped { get; private set; }

    /// <summary>Moves the trajectory to where the search got to.</summary>
    public void Commit() => integrator.Adopt(fork);

    public async Task<Verdict?> Run()
    {
        long before = integrator.Steps;
        var turn = await Measure(returnMap, lag);
        patience = integrator.Steps - before;
        for (double trust = MostTrust; turn is not null && trust > LeastTrust && integrator.Steps < lastStep;)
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
            if (returnMap.Section is not null && SlowSpiral.Judge(dynamics, fork, turn) is { } atRest)
                return atRest;
            if (Runaway.IsNearlyHidden(dynamics, turn) || ProjectiveStep.From(turn, trust) is not { } projected)
                break;

            fork.Y = projected.Landing;
            var next = await Measure(await Recentred(turn), turn.Returns.Count);
            if (next is not null && projected.IsConfirmed(turn, next))
            {
                ReturnsSkipped += projected.Turns * turn.Returns.Count;
                (turn, trust) = (next, Math.Min(2 * trust, MostTrust));
            }
            else
            {
                (fork.Y, fork.Halt) = (turn.Whole.End, null);
                trust = projected.Turns > 2 ? trust / 4 : 0;
            }
        }
        return null;
    }

    private bool IsClosed(LinearisedReturn turn)
    {
        if (turn.InvasionRates.Any(rate => rate > 0) || turn.Scale < LeastAmplitude)
            return false;

        // Under forcing, a slight movement may be all convergence.
        double movement = turn.Active.Select(turn.Scaling.AmplitudeOf).DefaultIfEmpty().Max();
        if (turn.ReturnMap.Section is null && movement > Thresholds.LeastForcedAmplitude && movement < RoughRemainder
            && turn.Gap > Math.Max(Noise, Thresholds.SamePoint * movement))
            return false;
        double largest = turn.Multipliers.Select(m => m.Magnitude).FirstOrDefault();
        double contraction = turn.Multipliers.Select(m => (1 - m).Magnitude).Append(1).Min(), toCome = turn.Gap / contraction / turn.Scale;

        // On the section, a shrinking orbit may show only in a state that moves far less than the others.
        bool Shrinks(int i) => turn.Scaling.AmplitudeOf(i) is var amplitude && Math.Abs(turn.Drift[i]) is var drift
            && turn.ReturnMap.Section is not null && drift < RoughRemainder * amplitude && drift / contraction > RoughRemainder * amplitude;
        return (largest < 1 && !turn.Active.Any(Shrinks) && (toCome < Remainder || (turn.Gap < Noise && toCome < RoughRemainder)))
            || (largest < 1 + NeutralMultiplier && contraction < NeutralMultiplier && turn.Gap < NeutralDrift * turn.Scale
                && !turn.Active.Any(i => Runaway.Gains(dynamics, turn, i)));
    }

    private Task<LinearisedReturn?> Measure(ReturnMap along, int returns) =>
        LinearisedReturn.Measure(dynamics, fork, along, returns, patience);

    // A closed orbit may be a shorter one gone round several times. If that one is unstable, it has doubled.
    private async Task<LinearisedReturn?> Shorter(LinearisedReturn turn)
    {
        foreach (int returns in Enumerable.Range(1, turn.Returns.Count / 2).Where(returns => turn.Returns.Count % returns == 0))
        {
            if (turn.Scaling.Distance(turn.Start, turn.Returns[returns - 1].End) < Thresholds.SamePoint * turn.Scale
                && await Measure(turn.ReturnMap, returns) is { } shorter
                    && shorter.Multipliers.All(m => m.Magnitude < 1 + NeutralMultiplier))
                return shorter;
        }
        return null;
    }

    // A shrinking orbit would slip off a section that does not go through its middle.
    private async Task<ReturnMap> Recentred(LinearisedReturn turn)
    {
        if (turn.Returns.Count > 1 || turn.ReturnMap.Section is not var (state, level))
            return turn.ReturnMap;
        double low = turn.Whole.Low[state], high = turn.Whole.High[state], middle = (low + high) / 2;
        if (Math.Abs(level - middle) < 0.2 * (high - low))
            return turn.ReturnMap;
        var centred = turn.ReturnMap with { Section = turn.ReturnMap.Section.Value with { Level = middle } };
        await centred.PoincareReturn(fork, patience);
        return centred;
    }

    private Verdict? VerdictOn(LinearisedReturn turn)
    {
        var whole = turn.Whole;
        bool[] dead = [.. turn.States.Select(i => turn.IsFading(i) || turn.Scaling.IsGone(i))];

        // A state may also have gone so far that it acts on nothing any more, as the logarithm of a dying infection does.
        double[] jacobian = dynamics.NaturalJacobian(dynamics.ValuesOf(whole.End), fork.Parameters);
        bool IsPassive(int i) => dynamics.IsPassive[i] || (!dynamics.Field.IsSpecies(i) && dynamics.ActsOnNothing(i, jacobian));
        bool Accumulates(int i) =>
            IsPassive(i) && !dead[i] && Math.Abs(turn.Drift[i]) > Math.Max(Noise, RoughRemainder * turn.Scaling.AmplitudeOf(i));
        // A compartment of a total can only be filling up still.
        if (turn.States.FirstOrDefault(Accumulates, -1) is >= 0 and var passive)
            return dynamics.IsCompartment(passive) ? null : dynamics.Unbounded(passive, whole.End);

        // What a single generation moves is only what is left of the approach.
        bool moves = whole.Duration != dynamics.Model.TimeScale.Grain && turn.States.Take(dynamics.Ode.Kept.Length)
            .Any(i => !dead[i] && turn.Scaling.AmplitudeOf(i) > Thresholds.LeastForcedAmplitude);
        var verdict = dynamics.Verdicts.Moving(
            moves ? Regime.LimitCycle : Regime.Equilibrium, dead, whole.Duration, whole.Integral, whole.Low, whole.High);
        Complex[] multipliers =
        [
            .. turn.Multipliers.OrderBy(m => (m - 1).Magnitude).Skip(dynamics.Constraints.Count(sum => !sum.Parts.All(i => dead[i])))
                .OrderByDescending(m => m.Magnitude).Select(m => m.Magnitude < LeastMultiplier ? 0 : m),
        ];
        double growth = multipliers.Select(m => Math.Log(m.Magnitude)).Concat(turn.InvasionRates.Select(rate => rate * whole.Duration))
            .Concat(turn.EmptyClasses.Select(i => turn.Drift[i])).Where(double.IsFinite).Append(double.NegativeInfinity).Max();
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
                Date = integrator.Parameters is [.., var epoch] && dynamics.Forcing.IsPresent ? epoch : 0,
            },
        };
    }
}
