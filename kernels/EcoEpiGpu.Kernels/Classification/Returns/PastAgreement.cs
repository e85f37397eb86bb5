using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Returns;

/// <summary>With delays, an orbit has closed only when turn after turn has repeated the last, for as long as the longest lag.</summary>
internal sealed class PastAgreement(Slots slots, VectorField field)
{
    /// <summary>Of the signature. The integrals in it are less accurate than the points.</summary>
    private const double Agreement = 2e-4;

    private readonly Expr signature = slots.Add("turn signature"), agreed = slots.Add("time agreed");

    /// <summary>How far a return's signature is from that of the return before its turn.</summary>
    public Expr Gap(PoincareReturn latest) => Abs(latest.Signature - signature);

    /// <summary>Adds a turn whose points have closed or not, and says whether the whole history has.</summary>
    public Expr Holds(Phase phase, PoincareReturn latest, Expr ends, Expr closes, Expr elapsed)
    {
        var sofar = Select(closes & (Gap(latest) < Agreement), agreed + elapsed, 0);
        phase.When(ends, agreed, sofar);
        return (sofar > 0) & (sofar >= field.LongestLag);
    }

    public void BeginTurn(Phase phase, Expr when, PoincareReturn latest, Expr isFirst)
    {
        phase.When(when, signature, latest.Signature);
        phase.When(isFirst, agreed, 0);
    }
}
