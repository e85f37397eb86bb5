using System.Numerics;
using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Analysis.Simulation;
using EcoEpiGpu.Input;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Analysis;

/// <summary>Trajectories in the plane of two states or the space of three, with nullclines and equilibria if they are asked for.</summary>
internal sealed class PhasePortraits(Figure figure, TrajectoryTable table, Func<int, bool> isLogarithmic, Func<TimeSeries, SKColor> colorOf)
{
    /// <summary>Along each side of the grid on which nullclines are sought: about one to a point in print.</summary>
    private const int NullclineSteps = 240;

    /// <summary>Where the eye stands: see <see cref="Box"/>.</summary>
    private const float Turn = -0.6f;

    /// <summary>An equilibrium more than this many times as far out as the trajectories would shrink them into a corner.</summary>
    private const double EquilibriumReach = 2;

    private static readonly SKColor Early = new(0xb0, 0xb0, 0xb0);

    private readonly OrbitLook look = OrbitLook.Of(table.Model);

    private bool ShowsEquilibria => figure.Options.Equilibria || figure.Options.Nullclines;

    private Balance Balance => field ??= new Balance(table.Model
        ?? throw new InputException("nullclines and equilibria need the model, and this table has lost the .json file that holds it."));

    private Equilibrium[] Equilibria =>
        field ??= ShowsEquilibria ? new EquilibriumSearch(Balance).WithSliding([], CancellationToken.None) : [];

    public Panel Of(int[] states, float size)
    {
        var near = Array.FindAll(Equilibria, rest => states.All(i => IsNear(i, rest.State[AtRest(i)])));
        if (near.Length < Equilibria.Length)
            Note("Equilibria far from the trajectories are left out.");
        Scale[] scales =
        [
            .. states.Select(i => Scale.Fit(
                figure.Labels.OfState(table.Names[i]), table.Settled(i).Concat(near.Select(rest => rest.State[AtRest(i)])),
                isLogarithmic(i))),
        ];
        var panel = states.Length == 2 ? new Panel(scales[0], scales[1]) { Width = size, Height = size } : Box.NewPanel();
        var box = states.Length == 2 ? null : new Box(scales, panel, Turn);
        SKPoint Place(Func<int, double> value)
        {
            float Along(int k) => (float)CurveLayers.Near(scales[k].Fraction(value(states[k])));
            return box?.At(new Vector3(Along(0), Along(1), Along(2))) ?? panel.AtFraction(Along(0), Along(1));
        }

        if (box is not null)
        {
            panel.Add(box.DrawWalls);
            panel.Add(box.DrawScales);
        }
        if (figure.Options.Nullclines)
            AddNullclines(panel, states);
        AddTrajectories(panel, Place);
        foreach (var rest in near)
        {
            bool isStable = rest.Stability == Stability.Stable;
            var color = isStable ? Palette.Ink : SKColors.White;
            string? label = rest.Face.Name is { } name ? Names.Pretty(name) : null;
            panel.Markers.Add(() => Place(i => rest.State[AtRest(i)]), color, Shape.Square, label);
            figure.Legend.Mark(isStable ? "stable equilibrium" : "equilibrium, not stable", color, Shape.Square);
        }
        return panel;
    }

    private bool IsNear(int state, double value) => Math.Abs(value) <= EquilibriumReach * table.Settled(state).Max(Math.Abs);

    private void Note(string note)
    {
        if (!figure.Notes.Contains(note))
            figure.Notes.Add(note);
    }

    // The analysis leaves counters and clocks out.
    private int AtRest(int state) => Balance.Model.States.ToList().IndexOf(table.Names[state]) is >= 0 and var index
        ? index
        : throw new InputException(
            $"'{table.Names[state]}' is no state that rests, so it has no equilibria. Choose other states with `portrait`.");

    private void AddTrajectories(Panel panel, Func<Func<int, double>, SKPoint> place)
    {
        bool isAlone = table.Runs.Length == 1;
        foreach (var start in table.Runs)
        {
            SKPoint At(int row) => place(i => start.Values[i][row]);
            int rows = start.Times.Length;
            int half = Array.FindIndex(start.Times, time => time >= (start.Times[0] + start.Times[^1]) / 2);
            var (early, late) = isAlone ? (Early, Palette.Ink) : (colorOf(start), colorOf(start));
            (double, SKPoint)[] Path(int first, int count) =>
                [.. Enumerable.Range(first, count).Select(row => (start.Times[row], At(row)))];
            panel.Add(canvas =>
            {
                look.DrawPath(canvas, Path(0, half + 1), new Pen(early, 0.6f), hasArrow: true);
                look.DrawPath(canvas, Path(half, rows - half), new Pen(late, 0.7f), hasArrow: false);
            });
            panel.Markers.Add(() => At(0), SKColors.White);
            if (!ShowsEquilibria)
                panel.Markers.Add(() => At(rows - 1), late);
        }
        if (ShowsEquilibria)
            figure.Legend.Mark("start", SKColors.White);
        else
            Note("A trajectory runs from an open dot to a filled one.");
        if (isAlone)
            Note("In a phase portrait the first half of the time is grey.");
        if (look.OfJumps.Drawn is { } note && table.Runs.All(start => start.Jumps is not null))
            Note(note);
    }

    private void AddNullclines(Panel panel, int[] states)
    {
        var names = Balance.Model.States;
        double[] last = [.. names.Select(name => table.Runs[0].Values[table.States.ToList().IndexOf(name)][^1])];
        (int, double[]) Side(int state, Scale scale) =>
            (AtRest(state), [.. Enumerable.Range(0, NullclineSteps + 1).Select(k => scale.ValueAt((double)k / NullclineSteps))]);
        foreach (var (k, state) in states.Index())
        {
            var pieces = Nullcline.Of(Balance, AtRest(state), last, Side(states[0], panel.X), Side(states[1], panel.Y));
            var pen = new Pen(Palette.Mix(Palette.Series(k == 0 ? 3 : 4), SKColors.White, 0.45), 2.2f, RoundEnds: true);
            panel.Line(pieces.SelectMany(piece => piece.Append((double.NaN, double.NaN))), pen);
            if (pieces.Count > 0)
                figure.Legend.Line($"{Names.Pretty(table.States[state])} nullcline", pen);
        }
        string[] held =
        [
            .. Enumerable.Range(0, names.Count).Except(states.Select(AtRest))
                .Select(i => $"{Names.Pretty(names[i])} = {Names.Number(last[i])}"),
        ];
        if (held.Length > 0)
            figure.Notes.Add($"The nullclines are for {string.Join(", ", held)}, where the first trajectory ends.");
    }
}
