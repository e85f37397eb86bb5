using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Models;

/// <summary>
/// A map of the states that is applied at offset + every, offset + 2·every and so on, or else each time that a condition becomes true. A
/// model in discrete time is one of these, every 1, with rates of 0 in between.
/// </summary>
/// <param name="Every">Over the axes. 0 if it has a condition.</param>
/// <param name="Offset">Likewise.</param>
/// <param name="After">Each state just after it, over those just before, time and the axes.</param>
internal sealed record Pulse(Expr Every, Expr Offset, Expr[] After)
{
    /// <summary>Its condition, if it has one, over the same.</summary>
    public Expr[] Trigger { get; init; } = [];

    public bool IsTimed => Trigger is [];

    /// <summary>With other formulas for what it does.</summary>
    public Pulse With(Func<Expr[], Expr[]> change) => this with { After = change(After) };

    /// <summary>With its condition in other terms.</summary>
    public Pulse WithTrigger(Func<Expr[], Expr[]> change) => this with { Trigger = change(Trigger) };
}
