using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Storage.Maps;

namespace EcoEpiGpu.Plots.Sampling;

/// <summary>Columns as true or false. R0 holds where it is above 1, and any other where it is not 0.</summary>
internal static class Conditions
{
    /// <summary>The outputs that are true or false, such as <c>m &gt; d</c>. A map holds them as 1 and 0.</summary>
    public static string[] Of(Model model) =>
        [.. model.File.Outputs.Names.Where((_, k) => Vocabulary.IsCondition(model.Equations.Outputs[k]) && !model.IsRisk(k))];

    /// <summary>Null where the map has no value, as in an undecided or an inferred cell.</summary>
    public static bool? Holds(MapSample sample, int place, string column) =>
        sample.Leading(place, column) is var value && double.IsNaN(value) ? null
        : column == MapLayout.R0Name(sample.Model) ? value > 1
        : value != 0;

    public static string Words(Model model, string column, Labels? labels = null) =>
        (labels?.OfColumn(column) ?? Names.OfColumn(model, column)) + (column == MapLayout.R0Name(model) ? " > 1" : "");
}
