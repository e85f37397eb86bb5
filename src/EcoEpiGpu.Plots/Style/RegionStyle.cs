using EcoEpiGpu.Analysis.Comparisons;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Style;

/// <summary>The words and colours of a comparison's cells. The regions nest, so the blues darken inwards.</summary>
internal static class RegionStyle
{
    /// <summary>In the order of a legend.</summary>
    public static OrderedDictionary<StabilityRegion, (string Words, SKColor Color)> Key { get; } = new()
    {
        [StabilityRegion.Proved] = ("proved globally stable", SKColor.Parse("123f78")),
        [StabilityRegion.NotRefuted] = ("not refuted", SKColor.Parse("3f87cf")),
        [StabilityRegion.LocallyStable] = ("locally stable only", SKColor.Parse("b3d9f2")),
        [StabilityRegion.Feasible] = ("feasible, not stable", SKColor.Parse("f5b041")),
        [StabilityRegion.Infeasible] = ("not feasible", SKColor.Parse("eeeeee")),
        [StabilityRegion.Undecided] = ("locally stable, with starts undecided", Palette.Undecided),
    };
}
