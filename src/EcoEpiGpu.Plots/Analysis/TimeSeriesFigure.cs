using EcoEpiGpu.Analysis.Simulation;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Reference;

namespace EcoEpiGpu.Plots.Analysis;

/// <summary>Trajectories: each state and output against time, over phase portraits of up to three; or just one portrait.</summary>
internal sealed class TimeSeriesFigure
{
    private const float Width = 430;

    /// <summary>The least room for a small portrait with its own axes.</summary>
    private const float PortraitRoom = 115;

    /// <summary>More lines than this of a sample or a grid can be read only as an envelope.</summary>
    private const int MostCellLines = 12;

    private readonly FigureOptions options;
    private readonly Figure figure;
    private readonly OrbitLook look;
    private readonly TrajectoryTable table;
    private readonly bool hasEnvelope;
    private readonly RunColors colors;

    public TimeSeriesFigure(TrajectoryTable stored, FigureOptions options)
    {
        (this.options, figure, look) = (options, new(options, stored.Model), OrbitLook.Of(stored.Model));
        hasEnvelope = options.Envelope ?? (stored.Runs.Any(run => run.Key.Path > 0 || run.Key.Cell >= MostCellLines) && !options.Together);
        table = hasEnvelope ? stored : stored.ThroughJumps();
        colors = new RunColors(table, figure, hasEnvelope);
    }

    /// <summary>Fails now, before any work, if the options do not suit trajectories with these states and outputs.</summary>
    public static void RequireSuits(FigureOptions options, IReadOnlyList<string> states, IReadOnlyList<string> outputs, Model? model)
    {
        if (options.Nullclines)
            model?.Kind.Require(Ability.Nullclines);
        if (options.Equilibria)
            model?.Kind.Require(Ability.Equilibria);
        if ((options.Nullclines || options.Equilibria) && model?.Axes.Count > 0)
            throw new InputException("nullclines and equilibria belong to one point, and these trajectories have several.");
        options.RequireSuits("a trajectory", "scale", "states", "portrait", "nullclines", "equilibria", "together", "envelope");
        int size = Figure.IndicesOf(options.States ?? states, [.. states, .. outputs]).Length;
        if (options.Portrait is { Count: > 0 } portrait)
        {
            options.RequireSuits("a phase portrait on its own", "scale", "portrait", "nullclines", "equilibria");
            if ((size = Figure.IndicesOf(portrait, [.. states, .. outputs]).Length) is not (2 or 3) || size < portrait.Count)
                throw new InputException("a phase portrait needs two or three different states for `portrait`.");
        }
        if ((options.Nullclines || options.Equilibria) && (size < 2 || options.Portrait is []))
            throw new InputException("nullclines and equilibria are drawn in a phase portrait, and this figure has none.");
        if (options.Nullclines && size > 2)
            throw new InputException("nullclines are drawn in a plane. Choose its two states for `portrait`.");
    }

    public Figure Compose()
    {
        RequireSuits(options, table.States, table.Outputs, table.Model);
        var portraits = new PhasePortraits(
            figure, hasEnvelope ? table with { Runs = [.. table.Runs.Take(MostCellLines)] } : table, IsLogarithmic, colors.Of);
        if (options.Portrait is { Count: > 0 } chosen)
        {
            figure.AddRow(portraits.Of(Figure.IndicesOf(chosen, table.Names), Panel.FullSize));
            if (hasEnvelope && table.Runs.Length > MostCellLines)
                figure.Notes.Add($"The first {MostCellLines} of {Input.Numbers.Count(table.Runs.Length)} trajectories.");
            colors.Explain();
        }
        else
        {
            int[] shown = Shown(), states = Array.FindAll(shown, i => i < table.States.Count);
            int[] first = [.. states.OrderBy(i => !IsSpecies(i))];
            AddSeries(options.Together ? [shown] : [.. shown.Chunk(1)]);
            int[][] pairs = options.Portrait is [] || states.Length < 2 || hasEnvelope ? []
                : states.Length == 2 ? [states]
                : [[first[0], first[1]], [first[0], first[2]], [first[1], first[2]]];
            foreach (var row in pairs.Chunk(figure.Across(3, PortraitRoom)))
                figure.AddRow(row.Select(pair => portraits.Of(pair, pairs.Length == 1 ? 170 : 105)));
        }
        foreach (string reason in table.Runs.Select(run => run.Stopped).OfType<string>().Distinct())
            figure.Notes.Add($"{(table.Runs.Length > 1 ? "A trajectory" : "It")} ends early: {reason}.");
        if (hasEnvelope && !colors.AreSeveral && table.Model is { Axes.Count: > 0 } swept)
            figure.Notes.Add($"Over all values of {string.Join(", ", swept.Axes.Select(axis => figure.Labels.OfAxis(axis.Name)))}.");
        if (table.SkipsGenerations)
            figure.Notes.Add("Only some of the generations are drawn, which can hide a cycle.");
        if (look.OfJumps.TooMany is { } note && !hasEnvelope && table.Runs.Any(run => run.Jumps is null))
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

    // Unasked, an output gets a panel of its own if it is a quantity that changes with the states.
    private int[] Shown()
    {
        bool Moves(string name) => table.Model?.Equations is { } equations && FormulaOf(name) is { } formula
            && !Vocabulary.IsCondition(formula) && formula.DependsOn(equations.States);
        string[] offered = options.States is not null ? [.. table.Names]
            : [.. table.States, .. table.Outputs.Where(name => !options.Together && Moves(name))];
        return Figure.IndicesOf([.. figure.ShownStates(offered).Select(k => offered[k])], table.Names);
    }

    private Expr? FormulaOf(string output) =>
        table.Model?.Equations.WrittenOutputs[table.Model.File.Outputs.Names.ToList().IndexOf(output)];

    private bool IsCondition(int i) =>
        i >= table.States.Count && FormulaOf(table.Names[i]) is { } formula && Vocabulary.IsCondition(formula);

    // With no model, a state that is never negative may be one.
    private bool IsSpecies(int i) => i < table.States.Count && (table.Model?.IsSpecies[i] ?? IsNeverNegative(i));

    private bool IsNeverNegative(int i) => !table.Runs.Any(run => run.Values[i].Any(value => value < 0));

    // Among many trajectories some one always has a trough.
    private bool IsLogarithmic(int i) => (i < table.States.Count ? IsSpecies(i) : IsNeverNegative(i) && !IsCondition(i))
        && (options.Logarithmic ?? table.Runs.Count(run => HasDeepTrough(run.Values[i])) > (hasEnvelope ? table.Runs.Length / 2 : 0));

    private void AddSeries(int[][] panels)
    {
        double start = table.Runs.Max(run => run.Times[0]), end = table.Runs.Max(run => run.Times[^1]);
        var time = Scale.Linear(figure.Labels.Time, start, end > start ? end : start + 1);
        foreach (int[] columns in panels)
        {
            string title = columns.Length == 1 ? figure.Labels.OfState(table.Names[columns[0]]) : columns.All(IsSpecies) ? "density"
                : "value";
            bool colorsRuns = colors.AreSeveral && columns.Length == 1;
            var envelopes = !hasEnvelope ? [] : columns.SelectMany(i => colors.Pools.Select(pool =>
                new Envelope(pool, i, colorsRuns ? colors.Of(pool[0]) : Palette.Series(i), IsCondition(i)))).ToArray();
            bool isLogarithmic = columns.Length == 1 ? IsLogarithmic(columns[0]) : columns.All(IsSpecies) && columns.Any(IsLogarithmic);
            var y = Scale.Fit(
                title, hasEnvelope ? envelopes.SelectMany(envelope => envelope.Shown) : columns.SelectMany(table.Settled), isLogarithmic);
            var panel = new Panel(time, y)
            {
                Width = Width,
                Height = Math.Max(58, (options.Portrait is [] || hasEnvelope ? 230f : 170f) / panels.Length),
                LabelsX = columns == panels[^1],
                KeepsShape = false,
            };
            Envelope.Draw(panel, figure, envelopes);
            foreach (int i in columns)
            {
                foreach (var run in hasEnvelope ? [] : table.Runs)
                    look.AddSeries(panel, [.. run.Times.Zip(run.Values[i])], colorsRuns ? colors.Of(run) : Palette.Series(i));
                if (columns.Length > 1)
                    figure.Legend.Line(figure.Labels.OfState(table.Names[i]), new Pen(Palette.Series(i), 0.9f));
            }
            if (colorsRuns)
                colors.Explain();
            figure.AddRow(panel);
        }
    }
}
