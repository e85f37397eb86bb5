using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Structure.Fields;

/// <summary>How far a field may depart from the form in which the equations were written.</summary>
/// <param name="HasLogarithms">Whether species, and hidden differences, may be integrated as logarithms.</param>
/// <param name="Rearrange">The last pass over the rates.</param>
internal sealed record Rewriting(bool HasLogarithms, Func<Expr[], Expr[]> Rearrange)
{
    public static Rewriting Full { get; } = new(true, Factoring.ShareQuotients);

    /// <summary>For a model whose full rewriting the <see cref="Witness"/> has refuted.</summary>
    public static Rewriting None { get; } = new(false, rates => rates);
}
