using EcoEpiGpu.Analysis.Simulation;
using EcoEpiGpu.Plots.Analysis;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Storage.Outputs;

namespace EcoEpiGpu.Plots;

/// <summary>Draws trajectories for print.</summary>
public static class TrajectoryFigure
{
    /// <summary>Draws each state against time, with phase portraits of up to three. PNG, TIFF, SVG or PDF, as the path ends.</summary>
    /// <exception cref="InputException">The figure cannot be written.</exception>
    public static void Save(Trajectory run, string path) => Save([run], path, new FigureOptions());

    /// <summary>Draws trajectories of one model from any number of starts, as the options say.</summary>
    /// <exception cref="InputException">The figure cannot be written, or an option does not fit.</exception>
    public static void Save(IReadOnlyList<Trajectory> runs, string path, FigureOptions options)
    {
        var table = TrajectoryTable.Of(runs);
        options.RequireSensible();
        new Labels(table.Model, options.Labels).RequireKnown([]);
        new Sheet(new TimeSeriesFigure(table, options).Compose()).Save(path, Maker.Simulate);
    }
}
