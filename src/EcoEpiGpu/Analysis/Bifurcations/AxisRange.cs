using EcoEpiGpu.Input;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>
/// The range of an axis, and the coordinate in which curves move along it. That is logarithmic away from zero whatever the
/// axis's own scale, so that two bifurcations near the low end of a wide range are not stepped over.
/// </summary>
internal sealed class AxisRange
{
    private readonly double linearPart;

    public AxisRange(Model model, int index)
    {
        var axis = model.Axes[index];
        (Index, (From, To)) = (index, axis.Bounds);
        if (From == To)
            throw new InputException($"'{axis.Name}' takes only the value {Numbers.Exact(From)}. Give it a range, or fix it with `set`.");
        linearPart = From > 0 ? From : To < 0 ? -To : (To - From) * (From == 0 || To == 0 ? 1e-4 : 0.1);
        (Low, High) = (CoordinateOf(From), CoordinateOf(To));
    }

    /// <summary>Among the model's axes.</summary>
    public int Index { get; }

    public double From { get; }

    public double To { get; }

    /// <summary>The coordinate of <see cref="From"/>.</summary>
    public double Low { get; }

    /// <summary>The coordinate of <see cref="To"/>.</summary>
    public double High { get; }

    /// <summary>The largest difference between two points in the coordinates of some axes.</summary>
    public static double Distance(AxisRange[] axes, double[] a, double[] b) =>
        axes.Max(axis => Math.Abs(axis.CoordinateOf(a[axis.Index]) - axis.CoordinateOf(b[axis.Index])));

    public double CoordinateOf(double value) => Math.Asinh(value / linearPart);

    public double ValueAt(double coordinate) => coordinate == Low ? From : coordinate == High ? To : linearPart * Math.Sinh(coordinate);

    /// <summary>Bisection leaves a value that is 0 at some 1e-11.</summary>
    public double Zeroed(double value, double tolerance) => Math.Abs(CoordinateOf(value)) < tolerance ? 0 : value;

    /// <summary>The derivative of the value by the coordinate.</summary>
    public double SlopeAt(double coordinate) => linearPart * Math.Cosh(coordinate);

    /// <summary>Values that include both ends, spread evenly by turns in the value and in the coordinate.</summary>
    public IEnumerable<double> Samples(int count) => Enumerable.Range(0, count).Select(k =>
        k == 0 ? From
        : k == count - 1 ? To
        : k % 2 == 0 ? From + ((To - From) * k / (count - 1))
        : ValueAt(Low + ((High - Low) * k / (count - 1))));
}
