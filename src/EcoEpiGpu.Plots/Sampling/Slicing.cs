using EcoEpiGpu.Input;
using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Storage.Maps;

namespace EcoEpiGpu.Plots.Sampling;

/// <summary>Gives each axis of a map its part in a figure: across, up, from panel to panel, or held at one value.</summary>
internal sealed class Slicing
{
    /// <summary>Two rows of three panels can still be read at the width of a page.</summary>
    private const int UsualPanels = 6;

    private const int MostPanels = 36;

    private readonly Model model;
    private readonly Labels labels;
    private readonly Dictionary<int, int[]> chosen = [];

    public Slicing(Model model, IReadOnlyDictionary<string, IReadOnlyList<double>> slices, Labels labels)
    {
        (this.model, this.labels) = (model, labels);
        foreach (var (name, values) in slices)
            chosen[AxisNamed(name)] = [.. values.Select(value => Nearest(model.Axes[AxisNamed(name)], value)).Distinct()];
        int[] several = [.. chosen.Keys.Where(k => chosen[k].Length > 1)];
        if (several.Length > 1 || chosen.Values.Any(indices => indices.Length is 0 or > MostPanels))
            throw new InputException($"a slice needs a value. One axis, and no more, may have several: up to {MostPanels}.");

        int[] free = [.. Enumerable.Range(0, model.Axes.Count).Where(k => !chosen.ContainsKey(k) && model.Axes[k].Points > 1)];
        // A short list makes better panels than it makes a side.
        int[] byFitness = [.. free.OrderBy(k => model.Axes[k].Points <= UsualPanels)];
        Sides = [.. byFitness.Take(2).Order()];
        Stack = several.Concat(byFitness.Skip(2)).Select(k => (int?)k).FirstOrDefault();
        if (Stack is not null && Sides.Length < 2)
            throw new InputException("several slices need two axes left to draw. Give each slice one value.");
    }

    /// <summary>The axes that run across and up: two, one or none.</summary>
    public int[] Sides { get; }

    /// <summary>The axis that changes from panel to panel.</summary>
    public int? Stack { get; }

    /// <summary>The values of the axes that are not drawn, as in "h₂ = 0.02".</summary>
    public IEnumerable<string> Held =>
        Enumerable.Range(0, model.Axes.Count).Where(k => !Sides.Contains(k) && k != Stack).Select(k => Label(k, Indices(k)[0]));

    /// <summary>The points of an axis that is not a side: those asked for, or else spread over it or in its middle.</summary>
    public int[] Indices(int axis)
    {
        int last = model.Axes[axis].Points - 1, panels = Math.Min(UsualPanels, last + 1);
        return chosen.TryGetValue(axis, out int[]? indices) ? indices
            : axis == Stack ? [.. Enumerable.Range(0, panels).Select(k => (int)Math.Round((double)k * last / (panels - 1)))]
            : [last / 2];
    }

    public string Label(int axis, int index) => $"{labels.OfAxis(model.Axes[axis].Name)} = {Names.Number(model.Axes[axis][index])}";

    /// <summary>At most that many places along each side. The stack has its panels, unless it is to be a third side.</summary>
    public AxisSample[] Sample(int most, bool solid = false) => [.. model.Axes.Select((axis, k) =>
        Sides.Contains(k) || (solid && k == Stack) ? AxisSample.Whole(axis, most) : AxisSample.Only(axis, Indices(k)))];

    private static int Nearest(Axis axis, double value)
    {
        var (low, high) = axis.Bounds;
        // The ends may have been copied from a figure, which rounds them.
        if (!(value >= low - (1e-3 * Math.Abs(low)) && value <= high + (1e-3 * Math.Abs(high))))
        {
            throw new InputException(
                $"cannot slice at {axis.Name} = {Numbers.Exact(value)}: "
                + $"the map has it from {Numbers.Exact(low)} to {Numbers.Exact(high)}.");
        }
        return Enumerable.Range(0, axis.Points).MinBy(i => Math.Abs(axis.IsLogarithmic ? Math.Log(axis[i] / value) : axis[i] - value));
    }

    private int AxisNamed(string name)
    {
        string[] names = [.. model.Axes.Select(axis => axis.Name)];
        int axis = names.Contains(name) ? Array.IndexOf(names, name) : Array.IndexOf(MapLayout.AxisNames(model), name);
        return axis >= 0 ? axis
            : throw new InputException($"cannot slice at '{name}': the map has no such axis.{Spelling.Hint(name, names)}");
    }
}
