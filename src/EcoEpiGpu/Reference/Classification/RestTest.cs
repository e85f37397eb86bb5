using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>Decides whether a trajectory has come to rest for good. Being slow is not enough: it may be lingering at a saddle.</summary>
internal sealed class RestTest(ModelDynamics dynamics, Integrator integrator)
{
    /// <summary>
    /// Within this relative distance, a stable root holds the trajectory if its decay outweighs the bending by
    /// <see cref="Safety"/>.
    /// </summary>
    private const double Reach = 1e-3;
    private const double Safety = 20;

    /// <summary>Within this, the trajectory is on the root as far as the integrator can tell.</summary>
    private const double Touching = 1e-7;

    /// <summary>An invasion rate below this share of the present decline is zero: the cell is exactly on the threshold.</summary>
    private const double Threshold = 1e-6;

    /// <summary>There a species dies like a power of t, so its rate times t stays below minus this.</summary>
    public const double PowerLaw = 0.05;

    /// <summary>The nudge off an unstable focus, whose direction does not matter.</summary>
    private const double Nudge = 1e-5;

    /// <summary>Over this many e-folds, any offset from a saddle that is more than rounding grows out of reach.</summary>
    private const double Departure = 25;

    /// <summary>Growth that goes on at this many times the starts, where rounding is about to hide it, has no limit.</summary>
    private const double Outgrown = 1e9;

    public async Task<Verdict?> Examine()
    {
        RestPoint? unstable = null;
        foreach (var root in RestPoint.Near(dynamics, integrator, Reach))
        {
            if (Holds(root) && root.Growing is { } growing)
                return HasOutgrownItsDigits(growing) ? dynamics.Unbounded(growing, integrator.Y) : null;
            if (Holds(root))
                return root.IsOnFalseLine ? Reasons.Undecided(Reasons.OnThreshold) : root.ToVerdict();
            if (root.Distance < Touching && root.Inner is [{ Real: > 0 }, ..])
                unstable ??= root;
        }
        if (dynamics.IsPassive.Contains(true)
            && RestPoint.Near(dynamics, integrator, Reach, counts: false).FirstOrDefault(Holds) is { } others)
        {
            // A compartment of a total has only the last of the others' losses still to gain.
            if (others.Accumulating is { } passive && !dynamics.IsCompartment(passive))
                return dynamics.Unbounded(passive, integrator.Y);
            if (others.Distance < Touching && !others.IsOnFalseLine)
                return others.ToVerdict();
        }
        return unstable is null || integrator.Halt is not null ? null : await Leave(unstable);
    }

    private bool Holds(RestPoint root)
    {
        if (root.Inner is [{ Real: >= 0 }, ..])
            return false;
        if (root.Invasion is [{ Real: >= 0 and var invasion }, ..])
            return root.Distance < Touching && DiesOnThreshold(root, invasion);
        if (root.Distance < Touching)
            return true;
        double decay = -root.Inner.Concat(root.Invasion).Select(value => value.Real).DefaultIfEmpty().Max();
        return root.IsIsolated && !dynamics.Field.HasThresholds && Safety * root.Bending < decay;
    }

    private bool HasOutgrownItsDigits(int i) => Math.Exp(integrator.Y[i]) > Outgrown * dynamics.Ode.Domain.Typical.Max();

    private bool DiesOnThreshold(RestPoint root, double invasion)
    {
        double[] slope = dynamics.ChartedRates(integrator.Y, integrator.Parameters);
        return root.Dying.All(i =>
        {
            double decline = -slope[i] / (dynamics.IsLogarithmic(i) ? 1 : integrator.Y[i]);
            bool underflowed = dynamics.IsLogarithmic(i) && integrator.Y[i] < Precision.Double.NegligibleLog;
            return invasion <= Threshold * decline && (underflowed || decline * integrator.Time > PowerLaw);
        });
    }

    // A stiff solver's long steps would hold the trajectory on an unstable root for ever.
    private async Task<Verdict?> Leave(RestPoint root)
    {
        var leading = root.Inner[0];
        if (leading.Imaginary != 0)
        {
            double[] direction = dynamics.Field.FirstTangent(integrator.Y, integrator.Peak), peak = integrator.Peak;
            double Share(int i, double y) => dynamics.Field.Kinds[i] == StateKind.Absorbing ? y / dynamics.TypicalSize(i, peak[i]) : 1;
            integrator.Y = [.. integrator.Y.Select((y, i) => dynamics.IsConstant(i) ? y : y + (Nudge * Share(i, y) * direction[i]))];
            integrator.Peak = [.. integrator.Y.Select((y, i) => Math.Max(peak[i], dynamics.IsLogarithmic(i) ? y : Math.Abs(y)))];
            await Linger(leading.Magnitude, 1 / leading.Magnitude);
            return null;
        }
        await Linger(leading.Real, Departure / leading.Real);
        return RestPoint.Near(dynamics, integrator, Reach).Any(again => again.Inner is [{ Real: > 0 }, ..])
            ? Reasons.Undecided(Reasons.UnstableRest)
            : null;
    }

    // Goes on in steps short enough to follow growth at that rate.
    private async Task Linger(double rate, double duration)
    {
        double usual = integrator.MaxStep;
        integrator.MaxStep = Math.Min(usual, 0.3 / rate);
        await integrator.Go(duration: duration);
        integrator.MaxStep = usual;
    }
}
