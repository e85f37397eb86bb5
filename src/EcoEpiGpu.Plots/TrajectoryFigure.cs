using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Reference;
using SkiaSharp;

namespace EcoEpiGpu.Plots;

/// <summary>Draws trajectories for print.</summary>
public static class TrajectoryFigure
{
    private const float Width = 430;

    /// <summary>Draws each state against time, with phase portraits of up to three. PNG, SVG or PDF, as the path ends.</summary>
    /// <exception cref="InputException">The figure cannot be written.</exception>
    public static void Save(Trajectory run, string path) => Compose(run).Save(path);

    internal static Figure Compose(Trajectory run)
    {
        var model = run.Model;
        int shown = Math.Min(model.States.Count, Figure.MostStates);
        double[][] series = [.. Enumerable.Range(0, shown).Select(i => run.States.Select(state => state[i]).ToArray())];
        // The last point of a blow-up would flatten all the others.
        var fitted = run.Stopped is null || run.Times.Count < 3 ? Range.All : ..^1;
        Scale[] scales =
        [
            .. series.Select((values, i) =>
                Scale.Fit(Names.Pretty(model.States[i]), values[fitted], model.IsSpecies[i] && HasDeepTrough(values))),
        ];
        var time = Scale.Linear("time", 0, run.Times[^1] > 0 ? run.Times[^1] : 1);

        var figure = new Figure { Title = model.Description ?? model.Name };
        for (int i = 0; i < shown; i++)
        {
            var panel = new Panel(time, scales[i]) { Width = Width, Height = Math.Max(58, 170f / shown), LabelsX = i == shown - 1 };
            panel.Line(run.Times.Zip(series[i]), new Pen(Palette.Series(i), 0.9f));
            figure.AddRow(panel);
        }
        if (shown > 1)
        {
            int[] first = [.. Enumerable.Range(0, shown).OrderBy(i => !model.IsSpecies[i])];
            (int X, int Y)[] pairs = shown == 2 ? [(0, 1)] : [(first[0], first[1]), (first[0], first[2]), (first[1], first[2])];
            figure.AddRow(pairs.Select(pair =>
                PhasePortrait(scales[pair.X], scales[pair.Y], [.. series[pair.X].Zip(series[pair.Y])], shown == 2 ? 170 : 105)));
            figure.Notes.Add("A phase portrait runs from the open dot to the filled one, and is grey for the first half of the time.");
        }
        figure.NoteStatesLeftOut(model);
        if (run.Stopped is { } reason)
            figure.Notes.Add($"It ends early: {reason}.");
        return figure;
    }

    private static Panel PhasePortrait(Scale x, Scale y, (double X, double Y)[] points, float size)
    {
        var panel = new Panel(x, y) { Width = size, Height = size };
        panel.Line(points[..((points.Length / 2) + 1)], new Pen(new SKColor(0xbb, 0xbb, 0xbb), 0.6f));
        panel.Line(points[(points.Length / 2)..], new Pen(Palette.Ink, 0.7f));
        panel.Mark(points[0].X, points[0].Y, SKColors.White);
        panel.Mark(points[^1].X, points[^1].Y, Palette.Ink);
        return panel;
    }

    // Far below both an earlier value and a later one. A mere decay, or a growth from a trace, is no trough.
    private static bool HasDeepTrough(double[] values)
    {
        double peak = 0, trough = double.PositiveInfinity;
        foreach (double value in values)
        {
            if (trough < Scale.DeepTrough * value)
                return true;
            peak = Math.Max(peak, value);
            if (value > 0 && value < Scale.DeepTrough * peak)
                trough = Math.Min(trough, value);
        }
        return false;
    }
}
