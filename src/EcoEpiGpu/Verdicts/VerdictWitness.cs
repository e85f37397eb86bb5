using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Graph.Symbolic;
using EcoEpiGpu.Models;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Verdicts;

/// <summary>
/// Holds a verdict to the equations as the user wrote them: a point of rest is a root of them, and nothing feeds an extinct species. It
/// has no say where time, a discontinuity in the rates or holding at zero makes the means no guide. Safe to share.
/// </summary>
internal sealed class VerdictWitness
{
    /// <summary>
    /// A root lies within this share of each state. A survivor that is dwindling to zero is a whole Newton step from one.
    /// </summary>
    private const double Near = 1e-3;

    /// <summary>A signed state also has this share of its start, since its root may be 0.</summary>
    private const double NearZero = 1e-3;

    /// <summary>The share of a rate's terms that rounding can leave of their sum.</summary>
    private const double Rounding = 1e-13;

    private readonly ModelDynamics dynamics;
    private readonly int[] kept;
    private readonly bool[] isAngle;
    private readonly Tape? changes;
    private readonly Lazy<Tape> slopes;

    // A kernel's point of rest, which comes with no evidence, is then already a root of the text by Newton's method.
    private readonly bool isSolvedAsWritten;

    public VerdictWitness(ModelDynamics dynamics)
    {
        var (equations, ode) = (dynamics.Model.Equations, dynamics.Ode);
        (this.dynamics, kept) = (dynamics, ode.Kept);
        Expr[] states = ode.States[..kept.Length], inputs = [.. states, .. equations.Axes];
        Expr[] written = ode.Kind.TimeScale.Change(equations.AtRest(dynamics.AsWritten(equations.Written)), states);
        var nodes = Traversal.InOrder(written);
        Expr[] angles = [.. nodes.Where(node => node.Op is Op.Sin or Op.Cos)];
        isAngle = [.. states.Select(state => angles.Any(angle => angle.DependsOn(state)))];
        bool hasSay = ode.Kind.Can(Ability.Equilibria) && !ode.Roles.Contains(Role.Held) && !StateSwitches.IsDiscontinuous(written, states)
            && nodes.TrueForAll(node => node.Op != Op.Variable || inputs.Contains(node));
        isSolvedAsWritten = dynamics.Field.Natural.Rates.SequenceEqual(written) && angles.Length == 0;
        changes = hasSay ? new Tape(inputs, written) : null;
        slopes = new(() =>
        {
            var algebra = new Expansion();
            return new Tape(inputs, [.. Derivative.Jacobian(written, states).SelectMany((row, i) => row.Append(
                algebra.Gross(algebra.Of(written[i])) + (ode.Kind.TimeScale.Grain * Functions.Abs(states[i]))))]);
        });
    }

    /// <summary>Why the verdict cannot stand, or null.</summary>
    public string? Objection(VerdictRow verdict, ReadOnlySpan<double> point)
    {
        bool rests = verdict.Regime is Regime.Equilibrium or Regime.Extinction;
        if (changes is null || (rests ? isSolvedAsWritten && verdict.Evidence is null : verdict.Label.Extinct.Length == 0))
            return null;
        Span<double> x = stackalloc double[kept.Length], change = stackalloc double[kept.Length];
        for (int i = 0; i < x.Length; i++)
        {
            x[i] = verdict.Mean[kept[i]];
            rests &= verdict.Min[kept[i]] == verdict.Max[kept[i]];
        }
        changes.Evaluate(x, point, change);

        // Nearly every root is so exact that even the slowest of its rates would put it within reach.
        bool isPlain = true;
        for (int i = 0; i < x.Length; i++)
            isPlain &= rests ? Math.Abs(change[i]) <= Math.Min(Math.Abs(verdict.Rate), 1) * Near * Near * SizeOf(i, x[i]) || change[i] == 0
                : !(x[i] == 0 && change[i] > 0);
        return isPlain ? null : Examine(x, point, change, rests);
    }

    // |f_i| <= Σ_j |∂f_i/∂x_j|·δ_j + rounding, where δ_j is how far state j may be from its root.
    private string? Examine(ReadOnlySpan<double> x, ReadOnlySpan<double> point, ReadOnlySpan<double> change, bool rests)
    {
        double[] rows = slopes.Value.Evaluate([.. x, .. point]);
        for (int i = 0; i < x.Length; i++)
        {
            var row = rows.AsSpan(i * (x.Length + 1), x.Length + 1);
            double allowed = Rounding * row[^1];
            for (int j = 0; j < x.Length; j++)
                allowed += SizeOf(j, x[j]) is > 0 and var size ? Math.Abs(row[j]) * Near * size : 0;
            bool isSpecies = dynamics.Field.IsSpecies(i), isExtinct = isSpecies && x[i] == 0;
            if (isExtinct && change[i] > allowed && (rests || !IsBesideSigned()))
                return Reasons.FedThoughExtinct;
            if (!isExtinct && rests && Math.Abs(change[i]) > allowed)
                return isSpecies && !isAngle[i] ? Reasons.OnThreshold : Reasons.UnprovenRest;
        }
        return null;
    }

    // A signed state's mean may be a value at which it feeds, although it never does on the way round.
    private bool IsBesideSigned() => Enumerable.Range(0, kept.Length).Any(i => !dynamics.Field.IsSpecies(i));

    // An angle is no less sensitive for having gone round many times.
    private double SizeOf(int i, double value) => (isAngle[i] ? Math.Min(Math.Abs(value), Math.Tau) : Math.Abs(value))
        + (dynamics.Field.IsSpecies(i) ? 0 : NearZero * dynamics.Ode.Domain.Typical[kept[i]]);
}
