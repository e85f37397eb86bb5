using EcoEpiGpu.Models.Expressions;

namespace EcoEpiGpu.Plots.Sampling;

/// <summary>The outputs that are true or false, such as <c>R0 &gt; 1</c>. A map holds them as 1 and 0.</summary>
internal static class Conditions
{
    public static string[] Of(Model model) =>
        [.. model.File.Outputs.Names.Where((_, k) => Vocabulary.IsCondition(model.Equations.Outputs[k]))];

    /// <summary>Null where the map has no value, as in an undecided or an inferred cell.</summary>
    public static bool? Truth(double value) => double.IsNaN(value) ? null : value != 0;
}
