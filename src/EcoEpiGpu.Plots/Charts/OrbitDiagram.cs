using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Sampling;
using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Charts;

/// <summary>The map over one axis: a strip of regimes, and under it the range and the peaks of each state on every attractor.</summary>
internal sealed class OrbitDiagram(MapSample sample, int? axis, bool logarithmic)
{
    public const int RowsPerCell = 32;
    public const float Width = 320;

    private readonly Model model = sample.Model;
    private readonly Plane line = new(sample, axis, null);

    private IEnumerable<(int Place, int Row)> Rows =>
        Enumerable.Range(0, sample.Places).SelectMany(place => sample.RowsAt(place).Select(row => (place, row)));

    /// <summary>The columns that <see cref="AddStates"/> draws from.</summary>
    public static IEnumerable<string> ColumnsOf(Model model) => model.Solver.Until is null
        ? [.. model.States.Select(Columns.Min), .. model.States.Select(Columns.Max), Columns.Period]
        : model.States.Select(Columns.Final);

    public void AddStates(Figure figure, CancellationToken cancellation)
    {
        var peaks = sample.HasRegimes ? new Peaks(sample, cancellation) : null;
        int shown = Math.Min(model.States.Count, Figure.MostStates);
        AddStrip(figure);
        foreach (var (i, state) in model.States.Take(shown).Index())
        {
            var low = sample.Numbers(sample.HasRegimes ? Columns.Min(state) : Columns.Final(state));
            var high = sample.Numbers(sample.HasRegimes ? Columns.Max(state) : Columns.Final(state));
            double[] Values(int row) => [low[row], high[row], .. high[row] > low[row] ? peaks!.Of(row, i) : []];
            figure.AddRow(Panel(Names.Pretty(state), Values, Math.Clamp(300 / shown, 70, 200), last: i == shown - 1));
        }
        if (sample.Outcomes.Any(outcome => outcome.Regime is Regime.LimitCycle or Regime.Quasiperiodic or Regime.Chaos))
            figure.Notes.Add("An oscillation is shown by its range (pale), its local maxima and its lowest value.");
        figure.NoteStatesLeftOut(model);
    }

    public void AddColumn(Figure figure, string column)
    {
        AddStrip(figure);
        figure.AddRow(Panel(Names.OfColumn(model, column), row => [sample.Numbers(column)[row]], 200, last: true));
    }

    private void AddStrip(Figure figure)
    {
        if (!sample.HasRegimes)
            return;
        var strip = new Panel(line.X, line.Y) { Width = Width, Height = 9, LabelsX = false };
        var regimes = new RegimeMap(sample);
        regimes.Paint(strip, line);
        foreach (var outcome in Outcome.InOrder(sample.Outcomes).Where(outcome => outcome.Regime != Regime.Undecided))
            figure.Legend.Patch(outcome.Words, sample.ColorOf(outcome));
        regimes.Explain(figure.Legend);
        figure.AddRow(strip);
    }

    // The first two values of a row that has several are the ends of its range.
    private Panel Panel(string title, Func<int, double[]> values, float height, bool last)
    {
        var y = Scale.Fit(title, Rows.SelectMany(cell => values(cell.Row)), logarithmic);
        var panel = new Panel(line.X, y) { Width = Width, Height = height, LabelsX = last };
        var groups = Rows.ToLookup(cell => ColorOf(cell.Row));
        SKPoint At(double place, double value) => panel.AtFraction(place / sample.Places, y.Fraction(value));
        panel.Add(canvas =>
        {
            foreach (var group in groups)
            {
                using var band = new SKPath();
                foreach (var (place, row) in group)
                {
                    if (values(row) is [var low, var high, ..] && high > low && double.IsFinite(y.Fraction(low)))
                        band.AddPoly([At(place, low), At(place + 1, low), At(place + 1, high), At(place, high)]);
                }
                canvas.Fill(band, group.Key.WithAlpha(36));
            }
            foreach (var (place, row) in Rows)
                DrawDots(canvas, row, values(row).Select(value => At(place + 0.5, value)));
        });
        return panel;
    }

    private SKColor ColorOf(int row) => sample.HasRegimes ? sample.ColorOf(sample.OutcomeOf(row)) : Palette.Series(0);

    private void DrawDots(SKCanvas canvas, int row, IEnumerable<SKPoint> dots)
    {
        // The paler shades are for areas, and would not show as dots. A band of peaks shows its structure only in fine ones.
        var color = ColorOf(row);
        bool pale = Palette.On(color) == Palette.Ink, aperiodic = sample.OutcomeOf(row).Regime is Regime.Chaos or Regime.Quasiperiodic;
        using var paint = new SKPaint { Color = pale ? Palette.Mix(color, Palette.Ink, 0.15) : color, IsAntialias = true };
        float radius = Math.Clamp(Width / sample.Places / 2, 0.55f, 2) * (aperiodic ? 0.6f : 1);
        foreach (var dot in dots.Where(dot => float.IsFinite(dot.Y)).DistinctBy(dot => MathF.Round(dot.Y / radius)))
            canvas.DrawCircle(dot, radius, paint);
    }
}
