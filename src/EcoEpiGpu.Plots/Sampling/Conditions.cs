using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Plots.Sampling;

/// <summary>The outputs that are true or false, such as <c>R0 &gt; 1</c>. A map holds them as 1 and 0.</summary>
internal static class Conditions
{
    public static string[] Of(Model model) => [.. model.File.Outputs.Names.Where((_, k) => IsCondition(model.Equations.Outputs[k]))];

    /// <summary>Null where the map has no value, as in an undecided or an inferred cell.</summary>
    public static bool? Truth(double value) => double.IsNaN(value) ? null : value != 0;

    private static bool IsCondition(Expr output) =>
        output.Op == Op.Select && ((output.B == Expr.One && output.C == Expr.Zero) || (output.B == Expr.Zero && output.C == Expr.One));
}
