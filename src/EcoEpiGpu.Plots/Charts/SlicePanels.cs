using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Sampling;
using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Charts;

/// <summary>The map over two axes: one large panel, or a small one for each slice along a third.</summary>
internal sealed class SlicePanels(Figure figure, Slicing slicing)
{
    /// <summary>The width that a row of small panels shares, in points.</summary>
    private const float RowWidth = 330;

    private readonly int count = slicing.Stack is { } stack ? slicing.Indices(stack).Length : 1;

    /// <summary>Of each panel, in points.</summary>
    public float Size => count == 1 ? Panel.FullSize : Math.Max(80, RowWidth / PerRow);

    private int PerRow => figure.Across(count == 3 ? 3 : (int)Math.Ceiling(Math.Sqrt(count)), Panel.SmallestSlice);

    public void Add(MapSample sample, IColoring coloring, IReadOnlyList<string> outlined)
    {
        var panels = new List<Panel>();
        coloring.Explain(figure.Legend);
        for (int k = 0; k < count; k++)
        {
            int origin = slicing.Stack is { } along ? k * sample.Stride(along) : 0;
            var plane = new Plane(sample, figure.Labels, slicing.Sides[0], slicing.Sides[1], origin);
            var panel = new Panel(plane.X, plane.Y)
            {
                Title = slicing.Stack is { } axis ? slicing.Label(axis, sample.Axes[axis].Kept[k]) : null,
                Width = Size,
                Height = Size,
                LabelsX = k + PerRow >= count,
                LabelsY = k % PerRow == 0,
            };
            coloring.Paint(panel, plane);
            foreach (var (c, condition) in outlined.Index())
            {
                var pen = new Pen(c < 2 ? Palette.Ink : Palette.Series(c), 0.9f, Dashed: c % 2 == 1);
                panel.Outline(plane.Columns, plane.Rows, (i, j) => Conditions.Holds(sample, plane[i, j], condition), pen);
                figure.Legend.Line($"{Conditions.Words(sample.Model, condition, figure.Labels)}, on the side of the ticks", pen);
            }
            List<SKRect> labels = [];
            foreach (var (c, (column, levels)) in figure.Options.Contours.Index())
            {
                var pen = new Pen(c < 2 ? Palette.Ink : Palette.Series(c), 0.6f, Dashed: c % 2 == 1);
                Contours.Add(panel, plane, place => sample.Leading(place, column), levels, pen, labels);
                figure.Legend.Line(
                    $"{figure.Labels.OfColumn(column)} = {string.Join(", ", levels.Select(level => Names.Number(level)))}", pen);
            }
            panels.Add(panel);
        }
        foreach (var row in panels.Chunk(PerRow))
            figure.AddRow(row);
    }
}
