using EcoEpiGpu.Input;
using EcoEpiGpu.Plots.Style;

namespace EcoEpiGpu.Plots.Sampling;

/// <summary>Gives each axis of a map its part in a figure: across, up, from panel to panel, or held at one value.</summary>
internal sealed class Slicing
{
    /// <summary>Two rows of three panels can still be read at the width of a page.</summary>
    private const int UsualPanels = 6;

    private const int MostPanels = 36;

    private readonly IReadOnlyList<Axis> axes;
    private readonly Labels labels;
    private readonly Dictionary<int, int[]> chosen;

    /// <summary>A slice may call an axis by its name, or by that of its column among the <paramref name="columns"/>.</summary>
    public Slicing(
        IReadOnlyList<Axis> axes, IReadOnlyDictionary<string, IReadOnlyList<double>> slices, Labels labels, string[]? columns = null)
    {
        (this.axes, this.labels, chosen) = (axes, labels, Chosen(axes, slices, columns ?? []));
        int[] several = [.. chosen.Keys.Where(k => chosen[k].Length > 1)];
        if (several.Length > 1 || chosen.Values.Any(indices => indices.Length is 0 or > MostPanels))
            throw new InputException($"a slice needs a value. One axis, and no more, may have several: up to {MostPanels}.");

        int[] free = [.. Enumerable.Range(0, axes.Count).Where(k => !chosen.ContainsKey(k) && axes[k].Points > 1)];
        // A short list makes better panels than it makes a side.
        int[] byFitness = [.. free.OrderBy(k => axes[k].Points <= UsualPanels)];
        Sides = [.. byFitness.Take(2).Order()];
        Stack = several.Concat(byFitness.Skip(2)).Select(k => (int?)k).FirstOrDefault();
        if (Stack is not null && Sides.Length < 2)
            throw new InputException("several slices need two axes left to draw. Give each slice one value.");
    }

    /// <summary>The axes that run across and up: two, one or none.</summary>
    public int[] Sides { get; }

    /// <summary>The axis that changes from panel to panel.</summary>
    public int? Stack { get; }

    /// <summary>The points of an axis that no slice names, given whether it is the <see cref="Stack"/>. Null spreads them evenly.</summary>
    public Func<int, bool, int[]>? Usual { get; init; }

    /// <summary>The values of the axes that are not drawn, as in "h₂ = 0.02".</summary>
    public IEnumerable<string> Held =>
        Enumerable.Range(0, axes.Count).Where(k => !Sides.Contains(k) && k != Stack).Select(k => Label(k, Indices(k)[0]));

    /// <summary>The points of an axis that is not a side: those asked for, or else spread over it or in its middle.</summary>
    public int[] Indices(int axis)
    {
        int last = axes[axis].Points - 1, panels = Math.Min(UsualPanels, last + 1);
        return chosen.TryGetValue(axis, out int[]? indices) ? indices
            : Usual is not null ? Usual(axis, axis == Stack)
            : axis == Stack ? [.. Enumerable.Range(0, panels).Select(k => (int)Math.Round((double)k * last / (panels - 1)))]
            : [last / 2];
    }

    public string Label(int axis, int index, int digits = 4) =>
        $"{labels.OfAxis(axes[axis].Name)} = {Names.Number(axes[axis][index], digits)}";

    /// <summary>At most that many places along each side. The stack has its panels, unless it is to be a third side.</summary>
    public AxisSample[] Sample(int most, bool solid = false) => [.. axes.Select((axis, k) =>
        Sides.Contains(k) || (solid && k == Stack) ? AxisSample.Whole(axis, most) : AxisSample.Only(axis, Indices(k)))];

    /// <summary>For each axis, in order, the points that some slices leave of it.</summary>
    public static int[][] Kept(IReadOnlyList<Axis> axes, IReadOnlyDictionary<string, IReadOnlyList<double>> slices, string[] columns)
    {
        var chosen = Chosen(axes, slices, columns);
        return [.. axes.Select((axis, k) => (chosen.GetValueOrDefault(k) ?? Enumerable.Range(0, axis.Points)).Order().ToArray())];
    }

    private static Dictionary<int, int[]> Chosen(
        IReadOnlyList<Axis> axes, IReadOnlyDictionary<string, IReadOnlyList<double>> slices, string[] columns) =>
        slices.GroupBy(slice => AxisNamed(axes, columns, slice.Key)).ToDictionary(
            axis => axis.Key, axis => axis.Last().Value.Select(value => Nearest(axes[axis.Key], value)).Distinct().ToArray());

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

    private static int AxisNamed(IReadOnlyList<Axis> axes, string[] columns, string name)
    {
        string[] names = [.. axes.Select(axis => axis.Name)];
        int axis = names.Contains(name) ? Array.IndexOf(names, name) : Array.IndexOf(columns, name);
        return axis >= 0 ? axis
            : throw new InputException($"cannot slice at '{name}': the map has no such axis.{Spelling.Hint(name, names)}");
    }
}
