using EcoEpiGpu.Plots.Style;

namespace EcoEpiGpu.Plots.Drawing;

/// <summary>Says how far along a panel's side a value lies, from 0 to 1, and which values to mark.</summary>
internal sealed class Scale
{
    /// <summary>A species that comes back from below this share of its peak gets a log scale: a linear one would show it extinct.</summary>
    public const double DeepTrough = 1e-4;

    /// <summary>The share of a fitted scale left clear at each end.</summary>
    private const double Margin = 0.05;

    /// <summary>Values that agree to this share are one value: the rest is the integrator's error.</summary>
    private const double Flat = 1e-6;

    private readonly Func<double, double> fraction;
    private Func<int, IEnumerable<Tick>> ticks;
    private (double From, double To) view = (0, 1);

    private Scale(string title, Func<double, double> fraction, Func<int, IEnumerable<Tick>> ticks) =>
        (Title, this.fraction, this.ticks) = (title, fraction, ticks);

    /// <summary>From 0 to 1, with no title and no ticks.</summary>
    public static Scale Unmarked { get; } = new("", value => value, _ => []);

    public string Title { get; set; }

    /// <summary>The value that far along. NaN unless the scale is continuous.</summary>
    public Func<double, double> ValueAt { get; private init; } = _ => double.NaN;

    /// <summary>Makes a scale of its kind between two values. Null unless it is continuous.</summary>
    private Func<string, double, double, Scale>? Alike { get; init; }

    public static Scale Linear(string title, double from, double to) => Continuous(
        title, value => (value - from) / (to - from), at => from + (at * (to - from)),
        most => Drawing.Ticks.Linear(from, to, most), Linear);

    public static Scale Log(string title, double from, double to) => Continuous(
        title,
        value => (Math.Log(value) - Math.Log(from)) / (Math.Log(to) - Math.Log(from)),
        at => Math.Exp(Math.Log(from) + (at * (Math.Log(to) - Math.Log(from)))),
        most => Drawing.Ticks.Logarithmic(from, to, most),
        Log);

    /// <summary>An axis of a sweep. Every cell gets an equal share, with its value in the middle.</summary>
    public static Scale Of(Axis axis, Labels labels)
    {
        string title = labels.OfAxis(axis.Name);
        axis = axis.AsRange ?? axis;
        if (axis.Listed is not null || axis.Points == 1)
            return Listed(title, axis.Listed ?? [axis.From]);
        double half = 0.5 / (axis.Points - 1);
        return axis.IsLogarithmic ? Log(title, axis.At(-half), axis.At(1 + half)) : Linear(title, axis.At(-half), axis.At(1 + half));
    }

    /// <summary>A scale that holds the values with a little room to spare. It passes over those that it cannot show.</summary>
    public static Scale Fit(string title, IEnumerable<double> values, bool logarithmic = false)
    {
        double[] shown = [.. values.Select(value => logarithmic ? Math.Log(value) : value).Where(double.IsFinite).DefaultIfEmpty()];
        double low = shown.Min(), high = shown.Max(), size = logarithmic ? 1 : Math.Max(Math.Abs(low), Math.Abs(high));
        double room = high - low > Flat * size ? Margin * (high - low) : size > 0 ? 2 * Margin * size : 1;
        return logarithmic
            ? Log(title, Math.Max(Math.Exp(low - room), double.Epsilon), Math.Exp(high + room))
            : Linear(title, low - room, high + room);
    }

    /// <summary>Names in equal rows, the first at the top. A value is an index among them.</summary>
    public static Scale Rows(IReadOnlyList<string> names)
    {
        double Fraction(double index) => 1 - ((index + 0.5) / names.Count);
        return new Scale("", Fraction, _ => names.Select((name, k) => new Tick(Fraction(k), name)).Reverse());
    }

    /// <summary>Along the whole scale, whatever its <see cref="Limit"/>.</summary>
    public double Fraction(double value) => fraction(value);

    /// <summary>How far along the side a <see cref="Fraction"/> is seen.</summary>
    public double InView(double fraction) => (fraction - view.From) / (view.To - view.From);

    /// <summary>The inverse of that.</summary>
    public double FromView(double seen) => view.From + (seen * (view.To - view.From));

    /// <summary>Has the side show only what lies between two values. False if they have no place on this scale.</summary>
    public bool Limit(double from, double to)
    {
        if (Alike is null || !double.IsFinite(Fraction(from) + Fraction(to)))
            return false;
        (view, ticks) = ((Fraction(from), Fraction(to)), Alike(Title, from, to).ticks);
        return true;
    }

    /// <summary>The marks for a side of that length, as many as leave their labels clear of one another.</summary>
    public Tick[] Ticks(float length, bool across)
    {
        for (int most = (int)Math.Clamp(length / (across ? 28 : 16), 5, 9); ; most--)
        {
            Tick[] marks = [.. ticks(most).Where(tick => tick.Fraction is >= -1e-9 and <= 1 + 1e-9)];
            Tick[] labelled = [.. marks.Where(tick => tick.Label.Length > 0)];
            bool Collide(Tick a, Tick b) =>
                (b.Fraction - a.Fraction) * length < 4 + (across ? Lettering.Width(a.Label + b.Label, Lettering.Body) / 2 : Lettering.Body);
            if (most == 2 || !labelled.Zip(labelled.Skip(1), Collide).Contains(true))
                return marks;
        }
    }

    private static Scale Continuous(
        string title, Func<double, double> fraction, Func<double, double> valueAt,
        Func<int, IEnumerable<(double Value, string Label)>> ticks, Func<string, double, double, Scale> alike) =>
        new(title, fraction, most => ticks(most).Select(tick => new Tick(fraction(tick.Value), tick.Label)))
        {
            ValueAt = valueAt,
            Alike = alike
        };

    private static Scale Listed(string title, IReadOnlyList<double> values)
    {
        double Middle(double index) => (index + 0.5) / values.Count;
        double Fraction(double value)
        {
            for (int i = 0; i < values.Count; i++)
            {
                if (value == values[i])
                    return Middle(i);
            }
            for (int i = 1; i < values.Count; i++)
            {
                if ((value - values[i - 1]) / (values[i] - values[i - 1]) is >= 0 and <= 1 and var share)
                    return Middle(i - 1 + share);
            }
            return double.NaN;
        }
        return new Scale(title, Fraction, most => Enumerable.Range(0, values.Count)
            .Where(i => i % (((values.Count - 1) / (most + 1)) + 1) == 0)
            .Select(i => new Tick(Middle(i), Names.Number(values[i], 6))));
    }
}
