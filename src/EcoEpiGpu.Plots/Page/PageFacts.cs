using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Plots.Charts;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Sampling;
using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Page;

/// <summary>
/// What a page's scripts know besides the cells, as JSON. Names and colours come from here, so they match the figures.
/// </summary>
internal static class PageFacts
{
    private const int RampStops = 65;

    /// <summary>Tighter than a sweep needs, since a reader compares digits, and no one checks a noisy run's step.</summary>
    private const double RunTolerance = 1e-8, RunStride = NoisyStepControl.FirstStride / 4;

    public static object Colors => new { Blank = Hex(Palette.Blank), Undecided = Hex(Palette.Undecided), Ink = Hex(Palette.Ink) };

    public static object Of(MapHeader header, ModelDynamics dynamics, PageCells cells)
    {
        var (model, sample) = (header.Model, cells.Sample);
        string[] r0 = MapLayout.R0Name(model) is { } name ? [name] : [];
        return new
        {
            Title = model.Description ?? model.Name,
            Origin = $"{model.Name} · {Input.Numbers.Count(model.Grid.Cells)} cells · computed on {header.Device}",
            sample.Reduction,
            model.Solver.Until,
            Time = new { model.TimeScale.Grain, model.TimeScale.Unit, IsDotted = !OrbitLook.Of(model).FillsRange },
            Axes = sample.Axes.Select(axis => Describe(model, axis)),
            States = model.States.Select((name, i) => new
            {
                Name = name,
                Title = Markup.Plain(Names.Pretty(name)),
                Color = Hex(Palette.Series(i)),
            }),
            Outcomes = cells.Outcomes.Select(outcome => new
            {
                Regime = outcome.Regime.Name(),
                Words = Markup.Plain(outcome.Words),
                Color = Hex(sample.ColorOf(outcome)),
            }),
            Heading = cells.Outcomes.Any(outcome => outcome.NamesSurvivors) ? Outcome.Heading : null,
            cells.Reasons,
            Columns = cells.NumericColumns.Select(column => Describe(model, column, sample.Numbers(column))),
            Outputs = model.File.Outputs.Names.Concat(r0),
            ExactColumns = r0.Concat([Columns.Time, Columns.Steps, Columns.Attractors]),
            IsNoisy = dynamics.Field.Noise is not null,
            Conditions = Conditions.Of(model),
            Starts = new { Names = model.File.Starts.Names, model.Starts.Points },
            Command = Reproduction.Of(model),
            Colors,
            Scale.DeepTrough,
            Solver = Describe(dynamics),
        };
    }

    public static string Hex(SKColor color) => $"#{color.Red:x2}{color.Green:x2}{color.Blue:x2}";

    public static object Describe(Model? model, AxisSample sample)
    {
        var axis = sample.Axis.AsRange ?? sample.Axis;
        bool listed = axis.Listed is not null || axis.Points == 1;
        double half = 0.5 / (axis.Points - 1);
        return new
        {
            axis.Name,
            Title = Markup.Plain(Names.OfAxis(model, axis.Name)),
            Values = sample.Kept.Select(index => sample.Axis[index]),
            // The outer edges of the first and last cells.
            Range = listed ? null : new { Low = axis.At(-half), High = axis.At(1 + half), Log = axis.IsLogarithmic },
        };
    }

    private static object Describe(Model model, string column, IReadOnlyList<double> values)
    {
        object? Range(bool log) => ValueRange.Of(values, log) is not { } range ? null : new
        {
            range.Low,
            range.High,
            Log = log,
            Ramp = Enumerable.Range(0, RampStops).Select(k => Hex(range.ColorAt(k / (RampStops - 1.0)))),
        };
        return new
        {
            Name = column,
            Title = Markup.Plain(Names.OfColumn(model, column)),
            Linear = Range(false),
            Log = Range(true),
            SuitsLog = ValueRange.SuitsLogarithm(values),
        };
    }

    private static object Describe(ModelDynamics dynamics)
    {
        var (grid, solver) = (dynamics.Model.Grid, dynamics.Model.Solver);
        // The period of a forcing may be swept, so take the shortest step that either end of any axis needs.
        var ends = grid.Axes.Select((axis, k) => grid.CellAt([.. grid.Axes.Select((_, j) => j == k ? axis.Points - 1 : 0)]));
        double season = ends.Concat([0, grid.Cells - 1]).Min(cell => dynamics.Forcing.At(grid.PointOf(cell)).SafeStep());
        return new
        {
            Kinds = dynamics.Field.Kinds.Select(kind => kind.ToString().ToLowerInvariant()),
            Tolerance = dynamics.Field.Noise is null ? Math.Min(solver.Tolerance, RunTolerance) : RunStride,
            MaxStep = Math.Min(double.MaxValue, Math.Min(solver.MaxStep, season)),
            Forced = dynamics.Forcing.HasSignals,
            Sources = dynamics.Field.Delayed.Select(delayed => delayed.Source),
            Seeded = dynamics.Field.Kinds.Select((_, i) => StartCoordinates.MayBeSeeded(dynamics.Field, i)),
            VectorField.AbsentLog,
            Thresholds.Escape,
        };
    }
}
