using EcoEpiGpu.Maps;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Sampling;
using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Charts;

/// <summary>The map over one axis: a panel for each state, with the turning points of every attractor in its outcome's colour.</summary>
internal sealed class OrbitDiagram(MapSample sample, int? axis)
{
    public const int RowsPerCell = 32;
    public const float Width = 320;

    /// <summary>More panels than this do not fit a page.</summary>
    private const int MostStates = 8;

    private readonly Model model = sample.Model;

    private IEnumerable<(int Place, int Row)> Rows =>
        Enumerable.Range(0, sample.Places).SelectMany(place => sample.RowsAt(place).Select(row => (place, row)));

    /// <summary>The columns that the panels of the states are drawn from.</summary>
    public static IEnumerable<string> ColumnsOf(Model model) => model.States.SelectMany(state => ColumnsOf(model, state));

    /// <summary>Draws the states, or else the one column.</summary>
    public void AddTo(Figure figure, string? column, bool? logarithmic)
    {
        (string Title, string[] Columns)[] quantities = column is null
            ? [.. model.States.Take(MostStates).Select(state => (Names.Pretty(state), ColumnsOf(model, state)))]
            : [(Names.OfColumn(model, column), [column])];
        foreach (var (k, (title, columns)) in quantities.Index())
        {
            double[] Values(int row) => [.. columns.Select(name => sample.Numbers(name)[row])];
            var y = Scale.Fit(title, Rows.SelectMany(cell => Values(cell.Row)), logarithmic == true);
            var x = axis is { } across ? Plane.ScaleOf(model, across) : Scale.Of(Axis.Values("", 1), "cell");
            var panel = new Panel(x, y) { Width = Width, Height = Math.Clamp(300 / quantities.Length, 70, 200), LabelsX = k == quantities.Length - 1 };
            panel.Add(canvas => Draw(canvas, panel, Values));
            figure.AddRow(panel);
        }
        foreach (var outcome in Outcome.InOrder(sample.Outcomes).Where(outcome => outcome.Regime != Regime.Undecided))
            figure.Legend.Patch(outcome.Words, Palette.Of(outcome, model.Species));
        UndecidedCells.Explain(figure.Legend, sample);
        if (column is null && model.States.Count > MostStates)
            figure.Notes.Add($"The first {MostStates} of {model.States.Count} states.");
    }

    private static string[] ColumnsOf(Model model, string state) =>
        model.Solver.Until is null ? [Columns.Min(state), Columns.Max(state)] : [Columns.Final(state)];

    private void Draw(SKCanvas canvas, Panel panel, Func<int, double[]> values)
    {
        float cell = panel.Width / sample.Places;
        using var paint = new SKPaint { IsAntialias = true };
        foreach (var (place, row) in Rows)
        {
            paint.Color = sample.HasRegimes ? Palette.Of(sample.OutcomeOf(row), model.Species) : Palette.Series(0);
            foreach (double up in values(row).Distinct().Select(panel.Y.Fraction).Where(double.IsFinite))
                canvas.DrawCircle(panel.AtFraction((place + 0.5) / sample.Places, up), Math.Clamp(cell / 2, 0.7f, 2), paint);
        }
    }
}
