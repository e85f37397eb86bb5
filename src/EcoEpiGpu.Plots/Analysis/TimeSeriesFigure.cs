using EcoEpiGpu.Analysis.Simulation;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Reference;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Analysis;

/// <summary>Trajectories: each state against time, over phase portraits of up to three; or just one portrait.</summary>
internal sealed class TimeSeriesFigure(TrajectoryTable stored, FigureOptions options)
{
    private const float Width = 430;

    /// <summary>The least room for a small portrait with its own axes.</summary>
    private const float PortraitRoom = 115;

    private readonly Figure figure = new(options, stored.Model);
    private readonly OrbitLook look = OrbitLook.Of(stored.Model);
    private readonly TrajectoryTable table = stored with { Starts = Array.ConvertAll(stored.Starts, start => start.ThroughJumps()) };

    /// <summary>Fails now, before any work, if the options do not suit trajectories of these states.</summary>
    public static void RequireSuits(FigureOptions options, IReadOnlyList<string> states, Model? model)
    {
        if (options.Nullclines)
            model?.Kind.Require(Ability.Nullclines);
        if (options.Equilibria)
            model?.Kind.Require(Ability.Equilibria);
        options.RequireSuits("a trajectory", "scale", "states", "portrait", "nullclines", "equilibria", "together");
        int size = Figure.IndicesOf(options.States ?? states, states).Length;
        if (options.Portrait is { Count: > 0 } portrait)
        {
            options.RequireSuits("a phase portrait on its own", "scale", "portrait", "nullclines", "equilibria");
            if ((size = Figure.IndicesOf(portrait, states).Length) is not (2 or 3) || size < portrait.Count)
                throw new InputException("a phase portrait needs two or three different states for `portrait`.");
        }
        if ((options.Nullclines || options.Equilibria) && (size < 2 || options.Portrait is []))
            throw new InputException("nullclines and equilibria are drawn in a phase portrait, and this figure has none.");
        if (options.Nullclines && size > 2)
            throw new InputException("nullclines are drawn in a plane. Choose its two states for `portrait`.");
    }

    public Figure Compose()
    {
        RequireSuits(options, table.States, table.Model);
        var portraits = new PhasePortraits(figure, table, IsLogarithmic);
        if (options.Portrait is { Count: > 0 } chosen)
        {
            figure.AddRow(portraits.Of(Figure.IndicesOf(chosen, table.States), Panel.FullSize));
        }
        else
        {
            int[] shown = figure.ShownStates(table.States);
            AddSeries(options.Together ? [shown] : [.. shown.Chunk(1)]);
            int[] first = [.. shown.OrderBy(i => !IsSpecies(i))];
            int[][] pairs = options.Portrait is [] || shown.Length < 2 ? []
                : shown.Length == 2 ? [shown]
                : [[first[0], first[1]], [first[0], first[2]], [first[1], first[2]]];
            foreach (var row in pairs.Chunk(figure.Across(3, PortraitRoom)))
                figure.AddRow(row.Select(pair => portraits.Of(pair, pairs.Length == 1 ? 170 : 105)));
        }
        foreach (string reason in table.Starts.Select(start => start.Stopped).OfType<string>().Distinct())
            figure.Notes.Add($"{(table.Starts.Length > 1 ? "A trajectory" : "It")} ends early: {reason}.");
        if (table.SkipsGenerations)
            figure.Notes.Add("Only some of the generations are drawn, which can hide a cycle.");
        if (look.OfJumps.TooMany is { } note && table.Starts.Any(start => start.Jumps is null))
            figure.Notes.Add(note);
        return figure;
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

    // With no model, a state that is never negative may be one.
    private bool IsSpecies(int i) => table.Model?.IsSpecies[i] ?? table.Starts.All(start => start.Values[i].All(value => value >= 0));

    private bool IsLogarithmic(int i) => IsSpecies(i) && (options.Logarithmic ?? table.Starts.Any(start => HasDeepTrough(start.Values[i])));

    private void AddSeries(int[][] panels)
    {
        var time = Scale.Linear(figure.Labels.Time, 0, table.Starts.Max(start => start.Times[^1]) is > 0 and var end ? end : 1);
        foreach (int[] states in panels)
        {
            string title = states.Length == 1 ? figure.Labels.OfState(table.States[states[0]])
                : states.All(IsSpecies) ? "density" : "value";
            var y = Scale.Fit(title, states.SelectMany(table.Settled), states.All(IsSpecies) && states.Any(IsLogarithmic));
            var panel = new Panel(time, y)
            {
                Width = Width,
                Height = Math.Max(58, (options.Portrait is [] ? 230f : 170f) / panels.Length),
                LabelsX = states == panels[^1],
                KeepsShape = false,
            };
            bool colorsStarts = table.Starts.Length > 1 && states.Length == 1;
            foreach (int i in states)
            {
                foreach (var (k, start) in table.Starts.Index())
                    look.AddSeries(panel, [.. start.Times.Zip(start.Values[i])], Palette.Series(colorsStarts ? k : i));
                if (states.Length > 1)
                    figure.Legend.Line(figure.Labels.OfState(table.States[i]), new Pen(Palette.Series(i), 0.9f));
            }
            figure.AddRow(panel);
        }
    }
}
