using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Verdicts;

/// <summary>
/// Withdraws a verdict that the model's structure rules out. Such a one can only come from rounding, whatever form it took.
/// </summary>
internal sealed class Plausibility(ModelDynamics dynamics)
{
    /// <summary>
    /// The share of its parts by which a total may have drifted. Single precision and loose tolerances stay well within it.
    /// </summary>
    private const double Drift = 1e-2;

    /// <summary>A flow needs this many dimensions to move for ever without repeating (Poincaré and Bendixson).</summary>
    private const int AperiodicDimensions = 3;

    /// <summary>
    /// A ramp in place of a jump damps an oscillation along it by about its width. So little, times this, may be all its doing.
    /// </summary>
    private const double RampDamping = 10;

    /// <summary>
    /// A cycle that swings by less than this share, and contracts by less than this in a period, moves less than a return can measure. One
    /// that contracts by less still is one of a neutral family.
    /// </summary>
    private const double FaintAmplitude = 1e-2, FaintContraction = 3e-5, Neutral = 1e-7;

    private readonly OdeModel ode = dynamics.Ode;
    private readonly VerdictWitness witness = dynamics.VerdictWitness;
    private readonly double[] weights = new double[dynamics.Ode.Totals.Weights.Length * dynamics.Ode.Kept.Length];

    // Seasons and pulses keep an oscillation going, however slight it is.
    private readonly bool isDriven = dynamics.Forcing.HasSignals || !dynamics.Model.Kind.Can(Ability.Equilibria);

    // For each switch, the states that decide it.
    private readonly int[][] thresholds =
    [
        .. Traversal.Dependents(dynamics.Ode.Rates, dynamics.Ode.States).Where(node => node.IsCondition)
            .Select(test => dynamics.Ode.Kept.Where((_, k) => test.DependsOn([dynamics.Ode.States[k]])).ToArray())
            .Where(states => states.Length > 0),
    ];

    // Holding a species at zero is a departure from the equations, so what they conserve may not hold.
    private readonly bool hasInvariants =
        (dynamics.Ode.Totals.Weights.Length > 0 || dynamics.Assumed.Sides.Length > 0) && !dynamics.Ode.Roles.Contains(Role.Held);

    /// <summary>Of the trajectory from that point and start. For one thread.</summary>
    public void Check(VerdictRow verdict, ReadOnlySpan<double> point, ReadOnlySpan<double> start)
    {
        if (Objection(verdict, point, start) is { } reason)
            verdict.Set(Reasons.Undecided(reason) with { Time = verdict.Time, Steps = verdict.Steps });
    }

    private string? Objection(VerdictRow verdict, ReadOnlySpan<double> point, ReadOnlySpan<double> start)
    {
        if (verdict.Regime is Regime.Chaos or Regime.Quasiperiodic && ode is { Pulses: [], Delayed: [] }
            && Dimensions(verdict, point) < AperiodicDimensions)
            return Reasons.AperiodicInPlane;
        if (verdict.Evidence?.Eigenvalues is [var leading, ..]
            && -leading.Real < RampDamping * StateSwitches.Width * Math.Abs(leading.Imaginary)
            && StateSwitches.IsDiscontinuous(ode.Rates, ode.States))
            return Reasons.NeutralSliding;
        if (verdict.Regime == Regime.LimitCycle && thresholds.Length > 0 && RingsInRamp(verdict, start))
            return Reasons.NeutralSliding;
        if (verdict.Regime == Regime.LimitCycle && !isDriven && MayBeFading(verdict))
            return Reasons.FadingCycle;
        if (verdict.Regime is not (Regime.Undecided or Regime.Unbounded)
            && (HasStrayMean(verdict) ? Reasons.MeanOutOfRange : witness.Objection(verdict, point)) is { } objection)
            return objection;
        if (!hasInvariants || verdict.Regime == Regime.Undecided)
            return null;
        if (verdict.Regime == Regime.Unbounded)
            return ode.States.Take(ode.Kept.Length).All(x => ode.IsSpecies(x) && ode.Totals.IsCompartment(x)) ? Reasons.BrokenTotal : null;
        return HasDrifted(verdict, point, start) ? Reasons.BrokenTotal
            : dynamics.Structure.Surfaces.Separate(point, start, verdict.Mean, Drift) ? Reasons.CrossedSurface
            : null;
    }

    // On a threshold an oscillation of amplitude a shrinks by some a³ in a turn, and contracts by 3a². Once a is small, both look closed.
    private bool MayBeFading(VerdictRow verdict)
    {
        bool isFaint = -verdict.Rate * verdict.Period is > Neutral and < FaintContraction;
        foreach (int i in ode.Kept)
            isFaint = isFaint && verdict.Max[i] - verdict.Min[i] <= FaintAmplitude * Math.Max(verdict.Max[i], -verdict.Min[i]);
        return isFaint;
    }

    private bool HasStrayMean(VerdictRow verdict)
    {
        foreach (int i in verdict.Regime == Regime.Equilibrium ? [] : ode.Kept)
        {
            if (verdict.Mean[i] < verdict.Min[i] || verdict.Mean[i] > verdict.Max[i])
                return true;
        }
        return false;
    }

    // A barely damped cycle that never leaves a ramp is the ramp's own: the jump has no width for it.
    private bool RingsInRamp(VerdictRow verdict, ReadOnlySpan<double> start)
    {
        const double Slight = RampDamping * StateSwitches.Width;
        if (!(verdict.Rate < 0 && -verdict.Rate * verdict.Period < Slight * 2 * Math.PI))
            return false;
        bool[] isStill = new bool[start.Length];
        foreach (int i in ode.Kept)
            isStill[i] = verdict.Max[i] - verdict.Min[i] < Slight * Math.Max(Math.Abs(start[i]), Math.Abs(verdict.Mean[i]));
        return Array.Exists(thresholds, states => Array.TrueForAll(states, i => isStill[i]));
    }

    private int Dimensions(VerdictRow verdict, ReadOnlySpan<double> point)
    {
        int[] kept = ode.Kept;
        int[] moving = [.. Enumerable.Range(0, kept.Length).Where(i => verdict.Min[kept[i]] < verdict.Max[kept[i]])];
        int tied = ConservedTotals.Reduce(ode.Totals.At(point), moving).Count(pivot => pivot >= 0);
        return moving.Length - tied + (dynamics.Forcing.IsPresent ? 1 : 0);
    }

    private bool HasDrifted(VerdictRow verdict, ReadOnlySpan<double> point, ReadOnlySpan<double> start)
    {
        if (weights.Length > 0)
            ode.Totals.At(point, weights);
        for (int first = 0; first < weights.Length; first += ode.Kept.Length)
        {
            double net = 0, gross = 0;
            for (int k = 0; k < ode.Kept.Length; k++)
            {
                int i = ode.Kept[k];
                net += weights[first + k] * (verdict.Mean[i] - start[i]);
                gross += Math.Abs(weights[first + k]) * (Math.Abs(start[i]) + Math.Max(-verdict.Min[i], verdict.Max[i]));
            }
            if (Math.Abs(net) > Drift * gross)
                return true;
        }
        return false;
    }
}
