using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Graph.Symbolic;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Models;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Structure.Fields;

/// <summary>Writes a model's pulses in the coordinates of its field.</summary>
internal sealed class JumpBuilder(OdeModel model, StateKind[] kinds, Expr[] coordinates, PerCapita[] perCapita)
{
    private readonly ScaledForm scaled =
        new(model.Domain, model.States, [.. coordinates.Select((y, i) => kinds[i] == StateKind.Logarithmic ? y : null)], perCapita);

    /// <summary>
    /// For each state, whether the flow may have to feed it up from zero after the start, which a logarithm cannot follow: a pulse may
    /// empty it, or may bring the first of what feeds it.
    /// </summary>
    public static bool[] FedFromZero(OdeModel model, PerCapita[] perCapita)
    {
        var (domain, states) = (model.Domain, model.States);
        Expr Feed(int i) => perCapita[i].Split(model.Rates[i]).Remainder;
        IEnumerable<(Expr Growth, Expr Remainder)> Pulsed(int i) => model.Pulses.Select(pulse => perCapita[i].Split(pulse.After[i]));
        int[] all = [.. Enumerable.Range(0, model.Size)];
        int[] mayWait = Array.FindAll(all, i => !(domain.Range(model.Initial[i]).Low > 0));
        HashSet<Expr> late = [.. mayWait.Where(i => Pulsed(i).Any(parts => parts.Remainder != Expr.Zero)).Select(i => states[i])];
        for (int known = -1; known < late.Count;)
        {
            known = late.Count;
            late.UnionWith([.. mayWait.Where(i => Feed(i).DependsOn(late)).Select(i => states[i])]);
        }

        var isFed = new bool[model.Size];
        foreach (int i in all.Where(i => Feed(i) != Expr.Zero))
            isFed[i] = (mayWait.Contains(i) && Feed(i).DependsOn(late)) || Pulsed(i).Any(parts => !(domain.Range(parts.Growth).Low > 0));
        return isFed;
    }

    /// <param name="pulse">Over the states.</param>
    /// <param name="events">Of the field.</param>
    /// <param name="charted">Writes the states in terms of the coordinates.</param>
    public Jump Of(Pulse pulse, Event[] events, Func<Expr[], Expr[]> charted)
    {
        (Expr After, Expr IsNegative)[] states = [.. model.States.Select((_, i) => OfState(i, pulse.After[i]))];
        Expr Happens(Event happening) =>
            happening.Kind == EventKind.ReachesZero ? states[model.IndexOf(happening.State)].IsNegative : Expr.False;
        return new Jump(
            pulse.Every, charted([.. states.Select(state => state.After)]), charted(pulse.After[model.Size..]),
            charted(Array.ConvertAll(events, Happens)))
        {
            Trigger = pulse.IsTimed ? null : new Trigger(charted(pulse.Trigger)[0], coordinates, Equations.Time),
        };
    }

    // A species that would go below zero is left at zero. NaN stays NaN.
    private (Expr After, Expr IsNegative) OfState(int i, Expr after)
    {
        if (after == model.States[i])
            return (coordinates[i], Expr.False);
        if (kinds[i] != StateKind.Logarithmic)
            return (kinds[i] == StateKind.Free ? after : Select(after <= 0, 0, Max(VectorField.Trace, after)), after < 0);

        // In S - S*(1 - exp(-a*I)) the escape of the few would be lost to rounding.
        var algebra = new Expansion();
        after = after.Op is Op.Add or Op.Subtract && algebra.Of(after).Terms is [var only] ? algebra.ToExpr(only) : after;
        var (factor, exponent) = scaled.Of(after);
        var isAbsent = exponent < VectorField.PresentLog;
        return (Select(isAbsent | (factor <= 0), VectorField.AbsentLog, exponent + Log(factor)), (factor < 0) & !isAbsent);
    }
}
