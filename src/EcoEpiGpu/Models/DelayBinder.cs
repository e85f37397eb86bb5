using EcoEpiGpu.Input;
using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Models;

/// <summary>Gives <c>delay(x, tau)</c> its meaning: the formula x, with each state and t taken that long ago.</summary>
internal sealed class DelayBinder(Expr[] states)
{
    private readonly List<Delay> found = [];

    public IReadOnlyList<Delay> Found => found;

    /// <exception cref="InputException">The lag is not constant.</exception>
    public Expr Bind(Expr formula, Expr lag, string written, Location at)
    {
        if (lag.DependsOn([.. states, .. found.Select(delay => delay.Variable)]))
            throw new InputException("a delay must be constant, and this one depends on a state. Use only numbers and parameters.", at);
        if (lag.DependsOn(Equations.Time))
            throw new InputException("a delay must be constant, and this one depends on t. Use only numbers and parameters.", at);
        if (lag.Value < 0)
            throw new InputException($"a delay cannot be negative, and this is {Numbers.Rounded(lag.Value)}.", at);
        return lag == Expr.Zero ? formula : Traversal.Rewrite([formula], (node, _) =>
            node == Equations.Time ? node - lag
            : Array.IndexOf(states, node) is >= 0 and var state ? VariableOf(state, lag, written, at)
            : found.Find(delay => delay.Variable == node) is { } inner
                ? VariableOf(inner.State, inner.Lag + lag, $"{inner.Written} + {written}", at)
            : null)[0];
    }

    private Expr VariableOf(int state, Expr lag, string written, Location at)
    {
        if (found.Find(delay => delay.State == state && delay.Lag == lag) is { } known)
            return known.Variable;
        string name = $"delay({states[state].Name},{written.Replace(" ", "", StringComparison.Ordinal)})";
        found.Add(new Delay(Expr.Variable(name), state, lag, written, at));
        return found[^1].Variable;
    }
}
