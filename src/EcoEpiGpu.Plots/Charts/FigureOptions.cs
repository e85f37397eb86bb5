using EcoEpiGpu.Plots.Drawing;

namespace EcoEpiGpu.Plots;

/// <summary>What a figure of a map shows. The defaults suit any map.</summary>
public sealed record FigureOptions
{
    /// <summary>A numeric column to show in place of the regimes, such as <c>period</c>, <c>S_mean</c> or an output.</summary>
    public string? Color { get; init; }

    /// <summary>Whether values go on a logarithmic scale. Null chooses by their spread.</summary>
    public bool? Logarithmic { get; init; }

    /// <summary>Axes to hold at their points nearest to these values. Several values of one axis give a panel each.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<double>> Slices { get; init; } = new Dictionary<string, IReadOnlyList<double>>();

    /// <summary>Columns to outline where they are not 0. Null outlines every output that is a condition.</summary>
    public IReadOnlyList<string>? Outlines { get; init; }

    /// <summary>
    /// What the 3-D view of a map with three axes shows: a regime, one with its survivors as in <c>equilibrium:S+I</c>,
    /// <c>multistable</c>, a column where it is not 0, or <c>none</c>. Null chooses one.
    /// </summary>
    public string? Region { get; init; }

    /// <summary>The text above the figure. Null takes the model's description, and empty leaves it out.</summary>
    public string? Title { get; init; }

    /// <summary>The resolution, in dots per inch.</summary>
    public int Dpi { get; init; } = FigureFile.PrintDpi;
}
