using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Models;

/// <summary>
/// A map of the states that is applied at offset + every, offset + 2·every and so on. A model in discrete time is one of these, every 1,
/// with rates of 0 in between.
/// </summary>
/// <param name="Every">Over the axes.</param>
/// <param name="Offset">Likewise.</param>
/// <param name="After">Each state just after it, over those just before, time and the axes.</param>
internal sealed record Pulse(Expr Every, Expr Offset, Expr[] After)
{
    public Pulse With(Func<Expr[], Expr[]> change) => this with { After = change(After) };
}
