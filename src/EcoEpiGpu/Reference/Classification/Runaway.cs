using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>
/// A state that gains the same amount on every turn. Beside its own size the gain soon looks like none, so it is measured against the
/// state's amplitude, and the equations are asked whether any size would check it.
/// </summary>
internal static class Runaway
{
    /// <summary>A gain is more than noise above this share of the state and of its amplitude.</summary>
    private const double LeastDrift = 2e-9, LeastShareOfAmplitude = 1e-5;

    /// <summary>
    /// The factor by which the state is enlarged, and the share of the gain, or of any other state, that this may change.
    /// </summary>
    private const double Far = 1e20, Unfelt = 1e-2;

    /// <summary>
    /// The others must have closed to this, and to a small part of the gain's share of the amplitude, which may be their doing.
    /// </summary>
    private const double Closed = 1e-5, SmallPart = 1e-3;

    /// <summary>A state this many times the largest start is not carried further once its gain is within ten times the noise.</summary>
    private const double Outgrown = 1e3;

    /// <summary>Whether it moves further from zero in a turn than its amplitude can explain.</summary>
    public static bool Gains(ModelDynamics dynamics, LinearisedReturn turn, int i)
    {
        double outwards = turn.Drift[i] * Math.Sign(dynamics.ValueOf(i, turn.Whole.End[i]));
        return !turn.Scaling.IsFaded(i) && outwards > Math.Max(LeastDrift, LeastShareOfAmplitude * turn.Scaling.AmplitudeOf(i));
    }

    /// <summary>Whether another projective step could leave a gain too small to see.</summary>
    public static bool IsNearlyHidden(ModelDynamics dynamics, LinearisedReturn turn) => turn.Active.Any(i =>
        Gains(dynamics, turn, i) && Math.Abs(turn.Drift[i]) < 10 * LeastDrift && turn.Scaling.AmplitudeOf(i) < 1 / Outgrown
        && Math.Abs(dynamics.ValueOf(i, turn.Whole.End[i])) > Outgrown * dynamics.Ode.Domain.Typical.Max());

    /// <summary>A state that will go on gaining for ever while the others repeat, if there is one.</summary>
    public static int? Find(ModelDynamics dynamics, Integrator integrator, LinearisedReturn turn)
    {
        int[] gaining = [.. turn.States.Where(i => Gains(dynamics, turn, i) && !dynamics.IsCompartment(i) && i < dynamics.Ode.Kept.Length)];
        if (gaining.Length == 0 || turn.InvasionRates.Any(rate => rate > 0))
            return null;
        double closed = Math.Min(SmallPart * gaining.Min(i => Math.Abs(turn.Drift[i]) / turn.Scaling.AmplitudeOf(i)), Closed);
        if (turn.Active.Except(gaining).Any(i => turn.Scaling.Size(i, turn.Drift[i]) > closed * turn.Scale))
            return null;
        double[] here = turn.Whole.End, there = [.. here];
        foreach (int i in gaining)
            there[i] = dynamics.IsLogarithmic(i) ? here[i] + Math.Log(Far) : here[i] * Far;
        return integrator.Season.Phases.All(IsUnfelt) ? gaining[0] : null;

        bool IsUnfelt(double t)
        {
            double[] Rates(double[] y) => dynamics.MeanRates(y, integrator.Parameters, t, integrator.Frequencies(turn.Whole.Duration));
            double[] now = Rates(here), later = Rates(there);
            bool meetsNoTrigger =
                dynamics.Triggers.AreOnOneSide(dynamics.ValuesOf(here), dynamics.ValuesOf(there), t, integrator.Parameters);
            return meetsNoTrigger && turn.States.Where(i => !turn.Scaling.IsGone(i)).All(i =>
            {
                double unit = turn.Scaling.Unit(i, here[i]), duration = turn.Whole.Duration;
                if (gaining.Contains(i))
                {
                    double gainChange = (((dynamics.IsLogarithmic(i) ? Far : 1) * later[i]) - now[i]) * duration;
                    return Math.Abs(gainChange) <= Unfelt * unit * Math.Abs(turn.Drift[i]);
                }

                // A fast state makes up for a change in its rate by moving a little.
                double[] shifted = [.. here];
                shifted[i] += Unfelt * Unfelt * unit;
                return Math.Abs(later[i] - now[i]) <= Math.Max(Unfelt * Unfelt * unit / duration, now[i] - Rates(shifted)[i]);
            });
        }
    }
}
