using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Graph.Symbolic;
using EcoEpiGpu.Models;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Structure;

/// <summary>
/// Stops what an empty state would pass to others. Holding it at zero would otherwise make individuals out of nothing. Every loss that does
/// not vanish with the state is cut by one share, so that together they take just what there is.
/// </summary>
/// <param name="model">The equations.</param>
/// <param name="empty">The state that is held.</param>
/// <param name="equations">As written.</param>
/// <param name="timed">Writes formulas of those in the model's terms.</param>
internal sealed class Overdraft(OdeModel model, int empty, Equations equations, Func<Expr[], Expr[]> timed)
{
    private readonly Expr state = model.States[empty];
    private readonly Expansion algebra = new();

    public OdeModel Stopped()
    {
        var flows = model.Totals.IsCompartment(state) ? WithinTotal() : ByName(equations.NamedRates, timed);
        Expr[] After(Pulse pulse, int k)
        {
            var (named, dated) = equations.NamedPulse(k, timed);
            return Cut(pulse.After, -pulse.After[empty], ByName(named, dated));
        }

        return model with
        {
            Rates = model.Rates[empty] == Expr.Zero
                ? model.Rates : Cut(model.Rates, Select(state > 0, 0, -model.Rates[empty].Substitute(state, 0)), flows),
            Pulses = [.. model.Pulses.Select((pulse, k) => pulse with { After = After(pulse, k) })],
        };
    }

    private static Expr[] Cut(Expr[] changes, Expr deficit, (Expr Outflow, Expr[] Received) flows) =>
        [.. changes.Select((change, i) => change - (Clamp(deficit / flows.Outflow, 0, 1) * (flows.Received.ElementAtOrDefault(i) ?? 0)))];

    // What the others of a total gain is what this state loses, however the two are written.
    private (Expr Outflow, Expr[] Received) WithinTotal()
    {
        bool Varies(int atom) => model.Domain.Varies(algebra[atom]);
        var flows = algebra.Of(model.Rates[empty].Substitute(state, 0)).GroupBy(Varies).Select(group => group.Product)
            .ToHashSet(Polynomial.Alike);
        var weights = model.Totals.Weights.First(total => total[empty] != Expr.Zero);
        bool Receives(int i) => i != empty && Array.Exists(model.Totals.Weights, total => total[i] != Expr.Zero);
        var received = Vector(weights.Length, i => !Receives(i) ? 0
            : Max(0, algebra.ToExpr(new Polynomial(algebra.Of(model.Rates[i]).Terms.Where(term => flows.Contains(term.Part(Varies)))))));
        return (Dot(weights, received) / weights[empty], received);
    }

    // Elsewhere a gain comes from a loss if it is that loss times parameters. Bare numbers name nothing, so those must be equal.
    private (Expr Outflow, Expr[] Received) ByName(Expr[] named, Func<Expr[], Expr[]> dated)
    {
        var signed = new SignedTerms([.. equations.States, .. equations.Symbols, Equations.Time], [], model.Domain);
        IEnumerable<Term> TermsOf(int i) => signed.Of(named[i]).SelectMany(term => algebra.Of(term.Value).Terms);
        Expr Valued(IEnumerable<Term> terms) =>
            dated(Traversal.Substitute([Sum(terms.Select(algebra.ToExpr))], equations.Symbols, equations.Parameters))[0];
        bool Varies(int atom) => algebra[atom].DependsOn([.. equations.States, Equations.Time]);

        // Named formulas do not tell a state from its past.
        bool IsFixed(Expr loss) =>
            loss.Substitute(state, 0) != Expr.Zero && !loss.DependsOn(equations.Delays.Select(delay => equations.States[delay.State]));
        Term[] losses = [.. TermsOf(model.Kept[empty]).Where(term => term.Coefficient < 0 && IsFixed(Valued([term])))];
        bool Supplies(Term loss, Term gain) => Polynomial.Alike.Equals(loss.Part(Varies), gain.Part(Varies)) && (loss.Atoms.All(Varies)
            ? gain.Atoms.All(Varies) && gain.Coefficient == -loss.Coefficient
            : loss.Atoms.All(atom => gain.PowerOf(atom) == loss.PowerOf(atom)));

        // A factor such as 1 - efficacy has been multiplied out, so terms of either sign count.
        Expr Received(int i) => Max(0, Valued(TermsOf(i).Where(gain => losses.Any(loss => Supplies(loss, gain)))));
        var ofStates = Vector(model.Size, k => k == empty || k >= model.Kept.Length ? 0 : Received(model.Kept[k]));
        return (-Valued(losses), [.. ofStates, .. model.Counters.Select(Received)]);
    }
}
