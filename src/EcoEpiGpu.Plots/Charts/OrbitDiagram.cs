using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Sampling;
using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Reference;
using EcoEpiGpu.Storage.Maps;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Charts;

/// <summary>The map over one axis: a strip of regimes, and under it the range and the peaks of each state on every attractor.</summary>
internal sealed class OrbitDiagram(Figure figure, MapSample sample, int? axis)
{
    public const int RowsPerCell = 32;
    public const float Width = 320;

    /// <summary>The scale of the exponent reaches this many times as far below zero as above.</summary>
    private const double ExponentDepth = 2;

    private readonly Model model = sample.Model;
    private readonly OrbitLook look = OrbitLook.Of(sample.Model);
    private readonly Plane line = new(sample, figure.Labels, axis, null);

    /// <summary>The column to mark where it passes 1, if any.</summary>
    public string? R0 { get; init; }

    private IEnumerable<(int Place, int Row)> Rows =>
        Enumerable.Range(0, sample.Places).SelectMany(place => sample.RowsAt(place).Select(row => (place, row)));

    /// <summary>The columns that the panels of the states are drawn from.</summary>
    public static IEnumerable<string> ColumnsOf(Model model) =>
    [
        .. model.Solver.Until is null ? Columns.Measures(model.States) : model.States.Select(Columns.Final),
        .. model.States.Select(state => MapLayout.DeviationName(model, state)).OfType<string>(),
    ];

    /// <summary>Adds the panels of the states, or of one column in their place.</summary>
    public void Add(string? column, CancellationToken cancellation)
    {
        bool hasExponent = figure.Options.Lyapunov ?? (column is null && sample.Outcomes.Any(outcome => outcome.Regime == Regime.Chaos));
        AddStrip();
        if (column is null)
            AddStates(!hasExponent, cancellation);
        else
            figure.AddRow(Panel(figure.Labels.OfColumn(column), row => [sample.Numbers(column)[row]], 200, last: !hasExponent));
        if (hasExponent)
            AddExponent();
    }

    private void AddStates(bool areLast, CancellationToken cancellation)
    {
        var peaks = sample.HasRegimes ? new Peaks(sample, cancellation) : null;
        int[] shown = figure.ShownStates(model.States);
        foreach (var (i, state) in shown.Select(i => (i, model.States[i])))
        {
            var low = sample.Numbers(sample.HasRegimes ? Columns.Min(state) : Columns.Final(state));
            var high = sample.Numbers(sample.HasRegimes ? Columns.Max(state) : Columns.Final(state));
            var mean = sample.Numbers(sample.HasRegimes ? Columns.Mean(state) : Columns.Final(state));
            var spread = MapLayout.DeviationName(model, state) is { } name ? sample.Numbers(name) : null;
            double floor = model.IsSpecies[i] ? 0 : double.NegativeInfinity;
            double[] Values(int row) => IsNoisy(row) ? [Math.Max(floor, mean[row] - spread![row]), mean[row] + spread[row], mean[row]]
                : [low[row], high[row], .. high[row] > low[row] ? peaks!.Of(row, i) : []];
            figure.AddRow(Panel(figure.Labels.OfState(state), Values, Math.Clamp(300 / shown.Length, 70, 200), areLast && i == shown[^1]));
        }
        if (sample.Outcomes.Any(outcome => outcome.Regime is Regime.LimitCycle or Regime.Quasiperiodic or Regime.Chaos))
            figure.Notes.Add(NoteOnOscillations(missed: Rows.Count(cell => peaks!.Missed(cell.Row))));
        if (Rows.Any(cell => IsNoisy(cell.Row)))
            figure.Notes.Add("Under noise the dots are means, and the pale band reaches one standard deviation from them.");
    }

    // The extremes of a noisy path say only how long it was.
    private bool IsNoisy(int row) =>
        sample.HasRegimes ? sample.OutcomeOf(row).Regime == Regime.Stationary : model.Equations.Noise.IsPresent;

    private string NoteOnOscillations(int missed) => look.OfOscillation.Whole
        + (missed == 0 ? "" : $" {missed} of the orbits could not be found again, and show only {look.OfOscillation.Least}.");

    // Along an unforced cycle or torus, neighbours neither part nor meet. There the map's rate is the next exponent.
    private void AddExponent()
    {
        var dynamics = model.Presumptions.Common;
        double Exponent(int place, int row) => sample.OutcomeOf(row).Regime switch
        {
            Regime.Quasiperiodic => 0,
            Regime.LimitCycle when !dynamics.Forcing.At(sample.PointOf(place)).IsPeriodic => 0,
            _ => sample.Numbers(Columns.Rate)[row],
        };
        var exponents = Rows.ToDictionary(cell => cell.Row, cell => Exponent(cell.Place, cell.Row));

        // A strongly stable equilibrium would flatten the part above zero, which is what the panel is for.
        double top = exponents.Values.Where(double.IsFinite).Append(0).Max(), floor = top > 0 ? -ExponentDepth * top : double.MinValue;
        string title = figure.Labels.Given(Columns.Rate) ?? "Lyapunov exponent";
        var y = Scale.Fit(title, exponents.Values.Append(0).Select(e => Math.Max(e, floor)));
        var panel = NewPanel(y, 110, last: true);
        panel.Add(canvas =>
            canvas.Line([panel.AtFraction(0, y.Fraction(0)), panel.AtFraction(1, y.Fraction(0))], new Pen(Palette.Faint, 0.4f)));
        figure.AddRow(Fill(panel, row => [exponents[row]]));
    }

    private void AddStrip()
    {
        if (!sample.HasRegimes)
            return;
        var strip = new Panel(line.X, line.Y) { Width = Width, Height = 9, LabelsX = false, KeepsShape = false };
        var regimes = new RegimeMap(sample);
        regimes.Paint(strip, line);
        regimes.Explain(figure.Legend, Rows.Select(cell => sample.OutcomeOf(cell.Row)));
        figure.AddRow(strip);
    }

    private Panel Panel(string title, Func<int, double[]> values, float height, bool last) => Fill(
        NewPanel(Scale.Fit(title, Rows.SelectMany(cell => values(cell.Row)), figure.Options.Logarithmic == true), height, last), values);

    private Panel NewPanel(Scale y, float height, bool last)
    {
        var panel = new Panel(line.X, y) { Width = Width, Height = height, LabelsX = last, KeepsShape = false };
        for (int place = 1; place < sample.Places && R0 is not null; place++)
        {
            double before = sample.Leading(place - 1, R0), after = sample.Leading(place, R0);
            if (!((before <= 1 && after > 1) || (before > 1 && after <= 1)))
                continue;
            double across = (place - 0.5 + ((1 - before) / (after - before))) / sample.Places;
            var pen = new Pen(Palette.Ink, 0.6f, Dashed: true);
            panel.Add(canvas => pen.Draw(canvas, panel.AtFraction(across, 0), panel.AtFraction(across, 1)));
            figure.Legend.Line($"{figure.Labels.OfColumn(R0)} = 1", pen);
        }
        return panel;
    }

    // The first two values of a row that has several are the ends of its range.
    private Panel Fill(Panel panel, Func<int, double[]> values)
    {
        var y = panel.Y;
        var groups = Rows.Where(_ => look.FillsRange).ToLookup(cell => ColorOf(cell.Row));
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
                DrawDots(canvas, panel, row,
                    Array.ConvertAll(IsNoisy(row) ? values(row)[^1..] : look.Dotted(values(row)), value => At(place + 0.5, value)));
        });
        return panel;
    }

    private SKColor ColorOf(int row) => sample.HasRegimes ? sample.ColorOf(sample.OutcomeOf(row)) : Palette.Series(0);

    private void DrawDots(SKCanvas canvas, Panel panel, int row, SKPoint[] dots)
    {
        // The paler shades are for areas, and would not show as dots. A band of peaks shows its structure only in fine ones.
        var color = ColorOf(row);
        bool pale = Palette.On(color) == Palette.Ink, aperiodic = sample.OutcomeOf(row).Regime is Regime.Chaos or Regime.Quasiperiodic;
        using var paint = new SKPaint { Color = pale ? Palette.Mix(color, Palette.Ink, 0.15) : color, IsAntialias = true };
        float radius = Math.Clamp(panel.Width / sample.Places / 2, 0.55f, 2) * (aperiodic && dots.Length > 1 ? 0.6f : 1);
        foreach (var dot in dots.Where(dot => float.IsFinite(dot.Y)).DistinctBy(dot => MathF.Round(dot.Y / radius)))
            canvas.DrawCircle(dot, radius, paint);
    }
}
