using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Programs;

/// <summary>
/// The slots of a row of inputs or outputs. Adding some gives their place in the row, which is all that writes or reads them.
/// </summary>
internal sealed class Layout
{
    private readonly List<Expr> slots = [];

    public Expr[] Slots => [.. slots];

    public int Add(Expr slot) => Add([slot]).Start.Value;

    public Range Add(Expr[] some)
    {
        slots.AddRange(some);
        return (slots.Count - some.Length)..slots.Count;
    }
}
