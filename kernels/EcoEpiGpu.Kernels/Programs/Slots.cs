using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Programs;

/// <summary>The numbers that a trajectory carries from phase to phase. Slot 0 is its <see cref="Programs.Status"/>.</summary>
internal sealed class Slots
{
    private readonly Dictionary<Expr, int> indices = new() { [Status] = 0 };

    public static Expr Status { get; } = Expr.Variable("slot status");

    public int Count => indices.Count;

    /// <summary>In their order.</summary>
    public IEnumerable<string> Names => indices.OrderBy(pair => pair.Value).Select(pair => pair.Key.Name);

    public int this[Expr slot] => indices[slot];

    public Expr Add(string name) => Adopt(Expr.Variable($"slot {name}"));

    public Expr[] Add(string name, int count) => Functions.Vector(count, i => Add($"{name} {i}"));

    /// <summary>Gives an existing variable a slot.</summary>
    public Expr Adopt(Expr variable)
    {
        indices.Add(variable, indices.Count);
        return variable;
    }
}
