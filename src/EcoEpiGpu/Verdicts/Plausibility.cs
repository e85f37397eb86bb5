using EcoEpiGpu.Dynamics;
using EcoEpiGpu.Models;
using EcoEpiGpu.Structure;

namespace EcoEpiGpu.Verdicts;

/// <summary>
/// Withdraws a verdict that the model's structure rules out. Such a one can only come from rounding, whatever form it took.
/// </summary>
internal static class Plausibility
{
    /// <summary>
    /// The share of its parts by which a total may have drifted. Single precision and loose tolerances stay well within it.
    /// </summary>
    private const double Drift = 1e-2;

    /// <summary>An orbit needs this many dimensions to move for ever without repeating (Poincaré and Bendixson).</summary>
    private const int AperiodicDimensions = 3;

    /// <summary>
    /// A ramp in place of a jump damps an oscillation along it by about its width. So little, times this, may be all its doing.
    /// </summary>
    private const double RampDamping = 10;

    public static Verdict Checked(Verdict verdict, ModelDynamics dynamics, Origin origin) =>
        Objection(verdict, dynamics, origin) is { } reason
            ? Reasons.Undecided(reason) with { Time = verdict.Time, Steps = verdict.Steps }
            : verdict;

    private static string? Objection(Verdict verdict, ModelDynamics dynamics, Origin origin)
    {
        var ode = dynamics.Ode;
        if (verdict.Regime is Regime.Chaos or Regime.Quasiperiodic && Dimensions(verdict, dynamics, origin) < AperiodicDimensions)
            return Reasons.AperiodicInPlane;
        if (verdict.Evidence?.Eigenvalues is [var leading, ..]
            && -leading.Real < RampDamping * StateSwitches.Width * Math.Abs(leading.Imaginary)
            && StateSwitches.Jumps(ode.Rates, ode.States))
            return Reasons.NeutralSliding;

        // Holding a species at zero is a departure from the equations, so what they conserve may not hold.
        if ((ode.Totals.Weights.Length == 0 && dynamics.Assumed.Sides.Length == 0) || ode.Roles.Contains(Role.Held))
            return null;
        if (verdict.Regime == Regime.Unbounded)
            return ode.States.Take(ode.Kept.Length).All(x => ode.IsSpecies(x) && ode.Totals.IsCompartment(x)) ? Reasons.BrokenTotal : null;
        if (verdict.Mean.Count == 0)
            return null;
        return ode.Totals.At(origin.Point).Any(weights => HasDrifted(weights, ode.Kept, origin.Start, verdict)) ? Reasons.BrokenTotal
            : dynamics.Model.Structure.Surfaces.Separate(origin.Point, origin.Start, [.. verdict.Mean], Drift) ? Reasons.CrossedSurface
            : null;
    }

    private static int Dimensions(Verdict verdict, ModelDynamics dynamics, Origin origin)
    {
        int[] kept = dynamics.Ode.Kept;
        int[] moving = [.. Enumerable.Range(0, kept.Length).Where(i => verdict.Min[kept[i]] < verdict.Max[kept[i]])];
        int tied = ConservedTotals.Reduce(dynamics.Ode.Totals.At(origin.Point), moving).Count(pivot => pivot >= 0);
        return moving.Length - tied + (dynamics.Forcing.IsPresent ? 1 : 0);
    }

    private static bool HasDrifted(double[] weights, int[] kept, double[] start, Verdict verdict)
    {
        double net = 0, gross = 0;
        foreach (var (k, i) in kept.Index())
        {
            net += weights[k] * (verdict.Mean[i] - start[i]);
            gross += Math.Abs(weights[k]) * (Math.Abs(start[i]) + Math.Max(-verdict.Min[i], verdict.Max[i]));
        }
        return Math.Abs(net) > Drift * gross;
    }
}
