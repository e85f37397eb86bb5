using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Returns;

/// <summary>What it takes, beyond its points, for an orbit to have closed. Without a history it takes nothing.</summary>
internal class Closure
{
    /// <summary>A number in which two returns differ if their pasts do.</summary>
    public virtual Expr Signature(Expr elapsed, Expr[] integral) => 0;

    /// <summary>How far a return's signature is from that of the return before its turn.</summary>
    public virtual Expr Gap(Expr signature) => 0;

    /// <summary>Adds a turn whose points have closed or not, and says whether the orbit has.</summary>
    public virtual Expr Holds(Phase phase, Expr signature, Expr ends, Expr closes, Expr elapsed) => Expr.True;

    public virtual void BeginTurn(Phase phase, Expr when, Expr signature, Expr isFirst)
    {
    }
}

/// <summary>
/// With delays, two returns can end at one point and still differ in their pasts. So an orbit has closed only when turn after turn has
/// repeated the last, for as long as the longest lag, in its signature too: log(length) + Σ mean/peak.
/// </summary>
internal sealed class PastAgreement(Slots slots, Orbit orbit) : Closure
{
    /// <summary>Of the signature. The integrals in it are less accurate than the points.</summary>
    private const double Agreement = 2e-4;

    private readonly Expr last = slots.Add("turn signature"), agreed = slots.Add("time agreed");

    public override Expr Signature(Expr elapsed, Expr[] integral) =>
        Log(elapsed)
            + Sum(Vector(orbit.Field.Present, i => integral[i] / (elapsed * (orbit.Field.ValueOf(i, orbit.Peak[i]) + orbit.Trace))));

    public override Expr Gap(Expr signature) => Abs(signature - last);

    public override Expr Holds(Phase phase, Expr signature, Expr ends, Expr closes, Expr elapsed)
    {
        var sofar = Select(closes & (Gap(signature) < Agreement), agreed + elapsed, 0);
        phase.When(ends, agreed, sofar);
        return (sofar > 0) & (sofar >= orbit.Field.LongestLag);
    }

    public override void BeginTurn(Phase phase, Expr when, Expr signature, Expr isFirst)
    {
        phase.When(when, last, signature);
        phase.When(isFirst, agreed, 0);
    }
}
