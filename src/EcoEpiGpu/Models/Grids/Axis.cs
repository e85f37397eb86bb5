using EcoEpiGpu.Input;

namespace EcoEpiGpu;

/// <summary>The values that a sweep gives one parameter, or the starting value of one state.</summary>
public sealed class Axis
{
    /// <summary>Fewer values are a choice of cases, however they are spaced.</summary>
    private const int FewestEven = 7;

    /// <summary>The share of a step by which an evenly spaced value may be off, as when it has been through single precision.</summary>
    private const double Unevenness = 1e-3;

    private readonly double[]? listed;

    private Axis(string name, double from, double to, int points, bool logarithmic, double[]? listed)
    {
        Name = name;
        From = from;
        To = to;
        Points = points;
        IsLogarithmic = logarithmic;
        this.listed = listed;
    }

    /// <summary>The parameter or state.</summary>
    public string Name { get; }

    /// <summary>The first value.</summary>
    public double From { get; }

    /// <summary>The last value.</summary>
    public double To { get; }

    /// <summary>How many values there are.</summary>
    public int Points { get; }

    /// <summary>Whether the values are evenly spaced in their logarithm.</summary>
    public bool IsLogarithmic { get; }

    /// <summary>The values, where they were given one by one.</summary>
    internal IReadOnlyList<double>? Listed => listed;

    /// <summary>Itself, or the range that a list of evenly spaced values stands for. Null for any other list.</summary>
    internal Axis? AsRange => listed is null ? this : field ??= RangeOf(listed, logarithmic: false) ?? RangeOf(listed, logarithmic: true);

    /// <summary>The lowest and highest values. A list need not be in order.</summary>
    internal (double Low, double High) Bounds => (listed?.Min() ?? From, listed?.Max() ?? To);

    /// <summary>The value at an index from 0 to <see cref="Points"/> - 1.</summary>
    public double this[int index] => listed?[index] ?? (index == 0 ? From : index == Points - 1 ? To : At((double)index / (Points - 1)));

    /// <summary>Evenly spaced values, both ends included.</summary>
    /// <exception cref="InputException">The range is empty.</exception>
    public static Axis Linear(string name, double from, double to, int points) => Range(name, from, to, points, false, null);

    /// <summary>Values in constant ratio, both ends included.</summary>
    /// <exception cref="InputException">The range is empty, or not positive.</exception>
    public static Axis Logarithmic(string name, double from, double to, int points) => Range(name, from, to, points, true, null);

    /// <summary>The given values, in the given order.</summary>
    /// <exception cref="InputException">There are none, or one is not finite.</exception>
    public static Axis Values(string name, params IEnumerable<double> values) => List(name, [.. values], null);

    internal static Axis Range(string name, double from, double to, double points, bool logarithmic, Location? at)
    {
        string? cause =
            !double.IsFinite(to - from) ? "its ends must be finite numbers"
            : points < 1 ? $"it is empty: it has {Numbers.Exact(points)} points"
            : !double.IsInteger(points) ? $"{Numbers.Exact(points)} is not a whole number of points"
            : points > Limits.PointsPerAxis ? $"it has more than {Numbers.Count(Limits.PointsPerAxis)} points"
            : from == to && points > 1 ? $"it is empty: it starts and ends at {Numbers.Exact(from)}"
            : from > to ? $"it is empty: it runs from {Numbers.Exact(from)} down to {Numbers.Exact(to)}. Put the lower end first"
            : from != to && points == 1 ? "one point cannot include both ends. Give at least 2"
            : logarithmic && from <= 0 ? "a log scale needs both ends above 0"
            : logarithmic && !double.IsFinite(to / from) ? "it spans more than 308 decades"
            : null;
        return cause is null
            ? new Axis(name, from, to, (int)points, logarithmic, null)
            : throw new InputException($"bad range for '{name}': {cause}.", at);
    }

    internal static Axis List(string name, double[] values, Location? at) =>
        values.Length == 0 ? throw new InputException($"the list of values for '{name}' is empty.", at)
        : !values.All(double.IsFinite) ? throw new InputException($"the values for '{name}' must be finite numbers.", at)
        : new Axis(name, values[0], values[^1], values.Length, false, values);

    /// <summary>The value that far along the axis, from 0 to 1. A list gives each of its values an equal share.</summary>
    internal double At(double fraction) =>
        listed is not null ? listed[Math.Min((int)(fraction * Points), Points - 1)]
        : IsLogarithmic ? From * Math.Pow(To / From, fraction)
        : From + ((To - From) * fraction);

    /// <summary>The same values, for another name.</summary>
    internal Axis Of(string name) => new(name, From, To, Points, IsLogarithmic, listed);

    private Axis? RangeOf(double[] values, bool logarithmic)
    {
        var range = new Axis(Name, From, To, Points, logarithmic, null);
        bool Fits(int k) => Math.Abs(values[k] - range[k]) < Unevenness * (range[k] - range[k - 1]);
        return Points >= FewestEven && (From > 0 || !logarithmic) && Enumerable.Range(1, Points - 1).All(Fits) ? range : null;
    }
}
