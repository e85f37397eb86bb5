using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Graph.Symbolic;
using EcoEpiGpu.Models;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Structure;

/// <summary>
/// Stops what an empty state would pass to others. Holding it at zero would otherwise make individuals out of nothing. Every outflow is cut
/// by one share, so that together they take just what comes in.
/// </summary>
internal static class Overdraft
{
    /// <param name="model">The equations.</param>
    /// <param name="empty">The state that is held.</param>
    /// <param name="equations">As written.</param>
    /// <param name="timed">Writes a formula of those in the model's terms.</param>
    public static OdeModel Without(OdeModel model, int empty, Equations equations, Func<Expr[], Expr[]> timed)
    {
        var state = model.States[empty];
        var (outflow, received) = model.Totals.IsCompartment(state) ? WithinTotal(model, empty) : ByName(model, empty, equations, timed);
        var share = Select(state > 0, 0, Clamp(-model.Rates[empty].Substitute(state, 0) / outflow, 0, 1));
        return model with { Rates = [.. model.Rates.Select((rate, i) => i < received.Length ? rate - (share * received[i]) : rate)] };
    }

    // What the others of a total gain is what this state loses, however the two are written.
    private static (Expr Outflow, Expr[] Received) WithinTotal(OdeModel model, int empty)
    {
        var algebra = new Expansion();
        bool Varies(int atom) => model.Domain.Varies(algebra[atom]);
        var flows = algebra.Of(model.Rates[empty].Substitute(model.States[empty], 0)).GroupBy(Varies).Select(group => group.Product)
            .ToHashSet(Polynomial.Alike);
        var weights = model.Totals.Weights.First(total => total[empty] != Expr.Zero);
        bool Receives(int i) => i != empty && Array.Exists(model.Totals.Weights, total => total[i] != Expr.Zero);
        var received = Vector(weights.Length, i => !Receives(i) ? 0
            : Max(0, algebra.ToExpr(new Polynomial(algebra.Of(model.Rates[i]).Terms.Where(term => flows.Contains(term.Part(Varies)))))));
        return (Dot(weights, received) / weights[empty], received);
    }

    // Elsewhere a gain comes from a loss if it is that loss times parameters. Bare numbers name nothing, so those must be equal.
    private static (Expr Outflow, Expr[] Received) ByName(OdeModel model, int empty, Equations equations, Func<Expr[], Expr[]> timed)
    {
        if (model.Delayed.Length > 0 || model.IsDiscrete)
            return (1, []);
        var (algebra, state) = (new Expansion(), model.States[empty]);
        var signed = new SignedTerms([.. equations.States, .. equations.Symbols, Equations.Time], [], model.Domain);
        IEnumerable<Term> TermsOf(int i) => signed.Of(equations.NamedRates[i]).SelectMany(term => algebra.Of(term.Value).Terms);
        Expr Valued(IEnumerable<Term> terms) =>
            timed(Traversal.Substitute([Sum(terms.Select(algebra.ToExpr))], equations.Symbols, equations.Parameters))[0];
        bool Varies(int atom) => algebra[atom].DependsOn([.. equations.States, Equations.Time]);
        Term[] losses =
            [.. TermsOf(model.Kept[empty]).Where(term => term.Coefficient < 0 && Valued([term]).Substitute(state, 0) != Expr.Zero)];
        bool Supplies(Term loss, Term gain) => Polynomial.Alike.Equals(loss.Part(Varies), gain.Part(Varies)) && (loss.Atoms.All(Varies)
            ? gain.Atoms.All(Varies) && gain.Coefficient == -loss.Coefficient
            : loss.Atoms.All(atom => gain.PowerOf(atom) == loss.PowerOf(atom)));

        // A factor such as 1 - efficacy has been multiplied out, so terms of either sign count.
        Expr Received(int i) => Max(0, Valued(TermsOf(i).Where(gain => losses.Any(loss => Supplies(loss, gain)))));
        Expr[] kept = [.. model.Kept.Select((i, k) => k == empty ? 0 : Received(i))];
        return (-Valued(losses).Substitute(state, 0),
            [.. kept, .. Vector(model.Size - kept.Length, _ => 0), .. model.Counters.Select(Received)]);
    }
}
