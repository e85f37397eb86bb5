using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Sampling;
using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Charts;

/// <summary>Colours each cell by a number of the attractor with the largest basin.</summary>
internal sealed class ValueMap : IColoring
{
    private readonly MapSample sample;
    private readonly double[] values;
    private readonly ValueRange? range;
    private readonly ColorBar? bar;
    private readonly string title;

    public ValueMap(MapSample sample, string column, Figure figure)
    {
        this.sample = sample;
        title = figure.Labels.OfColumn(column);
        values = [.. Places.Select(place => sample.Leading(place, column))];
        range = ValueRange.Of(values, figure.Options.Logarithmic);
        figure.Colored = column;
        if (figure.Options.Limits.TryGetValue(column, out var limits))
        {
            range = new(limits.From, limits.To, figure.Options.Logarithmic ?? (range?.IsLogarithmic == true && limits.From > 0));
            if (range is { IsLogarithmic: true, Low: <= 0 })
                throw new InputException($"cannot limit '{column}' so: a log scale needs limits above 0.");
            if (values.Any(value => (value < limits.From && !IsOffScale(value)) || value > limits.To))
                figure.Notes.Add("A value beyond the colour bar has the colour of its end.");
        }
        bar = range?.Bar(title);
    }

    private IEnumerable<int> Places => Enumerable.Range(0, sample.Places);

    public void Paint(Panel panel, Plane plane)
    {
        panel.Cells(plane.Columns, plane.Rows, (i, j) => ColorOf(values[plane[i, j]]));
        panel.Hatch(plane.Columns, plane.Rows, (i, j) => sample.IsMultistable(plane[i, j]), SKColors.White);
        UndecidedCells.Paint(panel, plane, sample);
    }

    public void Explain(Legend legend)
    {
        legend.Bar = bar;
        if (values.Any(IsOffScale))
            legend.Patch(values.Any(value => value < 0) ? "0 or less" : "0", SKColors.White);
        if (Places.Any(place => !double.IsFinite(values[place]) && !sample.IsUndecided(place)))
            legend.Patch(bar is null ? $"no value of {title}" : "no value", Palette.Blank);
        if (Places.Any(sample.IsMultistable))
            legend.Patch("multistable: the value is for the largest basin", Palette.Blank, SKColors.White);
        UndecidedCells.Explain(legend, sample);
    }

    private bool IsOffScale(double value) => value <= 0 && range?.IsLogarithmic != false;

    private SKColor ColorOf(double value) => IsOffScale(value) ? SKColors.White : bar?.ColorOf(value) ?? Palette.Blank;
}
