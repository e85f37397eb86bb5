using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>
/// Recognises a spiral that will end on the focus inside it: a small orbit that contracts as the focus's eigenvalues say it
/// should. The nonlinear terms are then too weak to hold a cycle between the two.
/// </summary>
internal static class SlowSpiral
{
    private const double LargestAmplitude = 0.1;

    /// <summary>The share by which the orbit's exponent may differ from the eigenvalue's real part.</summary>
    private const double Agreement = 0.3;

    /// <summary>
    /// Exactly at a Hopf point there is no linear decay to compare with. An orbit this small that still contracts shows it
    /// instead.
    /// </summary>
    private const double WeakFocusAmplitude = 3e-3;

    /// <summary>The contraction in a turn that is more than noise.</summary>
    private const double LeastContraction = 1e-6;

    /// <summary>A real part below this share of the frequency is zero.</summary>
    private const double Neutral = 1e-9;

    public static Verdict? Judge(ModelDynamics dynamics, Integrator integrator, LinearisedReturn turn)
    {
        // An orbit round the origin always has an amplitude of its own size, so it is measured against the largest that it has been.
        double amplitude = turn.States.Where(turn.Scaling.Matters).Select(i => dynamics.Field.IsSpecies(i) ? turn.Scaling.AmplitudeOf(i)
            : (turn.Whole.High[i] - turn.Whole.Low[i]) / dynamics.TypicalSize(i, integrator.Peak[i])).DefaultIfEmpty().Max();
        if (amplitude > LargestAmplitude || turn.Multipliers.Length == 0 || turn.Whole.HasFired)
            return null;
        double period = turn.Whole.Duration, frequency = 2 * Math.PI * turn.Returns.Count / period;
        double[] exponents = [.. turn.Multipliers.Select(m => Math.Log(m.Magnitude) / period)];
        bool Matches(double rate) => exponents.Any(exponent => Math.Abs(exponent - rate) <= -Agreement * rate);

        foreach (var root in RestPoint.Near(dynamics, integrator, 2 * LargestAmplitude, freeScale: 1))
        {
            if (!root.KeepTotals(2 * LargestAmplitude) || root.Inner.Length == 0 || root.Invasion.Any(value => value.Real >= 0))
                continue;
            var focus = root.Inner.MinBy(value => Math.Abs(value.Imaginary - frequency));
            double leading = root.Inner[0].Real;
            bool weak = amplitude < WeakFocusAmplitude && leading < Neutral * frequency && exponents.Max() * period < -LeastContraction;
            if (focus.Imaginary > 0 && (weak || (Matches(focus.Real) && Matches(leading))))
                return root.ToVerdict();
        }
        return null;
    }
}
