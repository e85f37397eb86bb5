using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Graph.Symbolic;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Structure;

/// <summary>A moment at which the equations change, between two times that are safely on either side of it.</summary>
internal sealed record TimeSwitch(double Before, double After)
{
    public static TimeSwitch Never { get; } = new(double.PositiveInfinity, double.PositiveInfinity);
}

/// <summary>
/// Finds every jump and corner of some functions of time, however brief the pulse between two of them: interval arithmetic either
/// proves that a segment of time has none, or the segment is halved. For one thread.
/// </summary>
internal sealed class TimeSwitches
{
    /// <summary>A share of the time that covers how differently the kernels and the host round a condition.</summary>
    private const double Margin = 1e-14;

    /// <summary>
    /// Over less than this share of the time, no single condition is taken to change and change back. It bounds the cost of a graze.
    /// </summary>
    private const double Graze = 1e-7;

    /// <summary>A search that has not ended by now marks where it got to, which is harmless.</summary>
    private const int MostEvaluations = 20_000;

    /// <summary>Returns of a season ask for the same switches again and again. So many are remembered.</summary>
    private const int MostRemembered = 20_000;

    /// <summary>A smooth pulse is marked where it is this many e-folds below 1. A step that ends there cannot miss it.</summary>
    private const double Flank = -4;

    private readonly BoundsTape? markers;
    private readonly double scale;
    private readonly List<TimeSwitch> found = [];
    private double foundFrom = double.PositiveInfinity;

    /// <param name="signals">Over time alone.</param>
    /// <param name="scale">Their shortest period, if they have one.</param>
    /// <param name="epoch">What they add to time, and so round it to.</param>
    public TimeSwitches(Expr[] signals, double scale, double epoch)
    {
        Expr[] all = [.. Traversal.InOrder(signals).Select(Marker).OfType<Expr>().Where(marker => !marker.IsConstant)];
        markers = all.Length > 0 ? new BoundsTape(all) : null;
        this.scale = epoch + (double.IsFinite(scale) ? scale : Margin);
    }

    public static bool AreIn(Expr[] signals) =>
        Traversal.Dependents(signals, [Models.Equations.Time]).Any(node => Marker(node) is not null);

    /// <summary>
    /// As a formula of time: how far ahead the next switch of a signal lies, by a step of Newton's method. That is exact where what is
    /// compared changes evenly, and closes in otherwise. One that is nearer than the least counts as passed.
    /// </summary>
    public static Expr Ahead(Expr signal, Expr least)
    {
        Expr Distance(Expr marker)
        {
            var gap = marker.Op == Op.Floor ? marker.A : marker.A - marker.B;
            var slope = Derivative.Of([gap], Models.Equations.Time)[0];
            var soon = gap + (2 * least * slope);
            var level = marker.Op == Op.Floor ? Floor(soon) + Select(slope > 0, 1, 0) : 0;
            return (level - gap) / slope is var distance && slope != Expr.Zero
                ? Select(distance > least, distance, double.MaxValue) : double.MaxValue;
        }

        return Traversal.InOrder([signal]).Select(Marker).OfType<Expr>().Where(marker => !marker.IsConstant).Select(Distance)
            .Aggregate((Expr)double.MaxValue, Min);
    }

    /// <summary>The first that is not wholly behind that time.</summary>
    public TimeSwitch Next(double time)
    {
        if (markers is null)
            return TimeSwitch.Never;
        if (time < foundFrom || found.Count > MostRemembered)
        {
            found.Clear();
            found.Add(Search(markers, foundFrom = time));
        }
        while (found[^1].After <= time)
            found.Add(Search(markers, found[^1].After));
        int index = found.BinarySearch(new TimeSwitch(time, time), Comparer<TimeSwitch>.Create((a, b) => a.After.CompareTo(b.After)));
        return found[index < 0 ? ~index : index + 1];
    }

    /// <summary>That time, or the beginning of a switch that it lies in.</summary>
    public double Before(double time) =>
        Math.Min(time, Next(time * (1 - Graze)) is var near && near.After > time ? near.Before : Next(time).Before);

    // Something that is constant between two switches.
    private static Expr? Marker(Expr node) => node.Op switch
    {
        Op.Less or Op.LessOrEqual or Op.Floor => node,
        Op.Min or Op.Max => node.A < node.B,
        Op.Abs or Op.Tanh => node.A < 0,
        Op.Exp => node.A < Flank,
        Op.Pow => node.B * Log(Abs(node.A)) < Flank,
        _ => null,
    };

    private TimeSwitch Search(BoundsTape markers, double time)
    {
        Bounds[] Over(double from, double to) => markers.Evaluate(_ => new Bounds(from, to));
        bool IsSteady(double from, double to) => Array.TrueForAll(Over(from, to), marker => marker.IsPoint);
        if (IsSteady(time, double.MaxValue))
            return TimeSwitch.Never;

        double width = scale + time;
        for (int evaluations = 0; evaluations < MostEvaluations && double.IsFinite(time + width); evaluations++)
        {
            double size = scale + time;
            if (IsSteady(time, time + width) || (width < Graze * size && Over(time, time).SequenceEqual(Over(time + width, time + width))))
                (time, width) = (time + width, 2 * width);
            else if (width > Margin * size / 4)
                width /= 2;
            else
                break;
        }
        return new TimeSwitch(time - (Margin * (scale + time)), time + (Margin * (scale + time)));
    }
}
