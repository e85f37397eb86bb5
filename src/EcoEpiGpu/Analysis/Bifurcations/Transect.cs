namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>A line through the sweep, on which one axis varies.</summary>
/// <param name="Axis">The one that varies.</param>
/// <param name="Through">A point of the line: the value of each axis.</param>
internal sealed record Transect(AxisRange Axis, double[] Through)
{
    /// <summary>Inner lines are moved by this share of the range, off the round values at which models tend to be degenerate.</summary>
    private const double Offset = 0.00137;

    /// <summary>Whether it is an edge of the box. A model is often degenerate there, as with a rate of 0.</summary>
    public bool IsEdge { get; private init; }

    /// <summary>That many lines in each direction of a plane, the edges last.</summary>
    public static Transect[] Across(AxisRange[] axes, int count)
    {
        Transect Line(AxisRange along, AxisRange across, double value)
        {
            bool isEdge = value == across.From || value == across.To;
            double moved = isEdge ? value : across.ValueAt(across.CoordinateOf(value) + (Offset * (across.High - across.Low)));
            return new Transect(along, [moved, moved]) { IsEdge = isEdge };
        }

        var lines = from along in axes
                    let across = axes[1 - along.Index]
                    from value in across.Samples(count)
                    select Line(along, across, value);
        return [.. lines.OrderBy(line => line.IsEdge)];
    }

    /// <summary>A line in each direction that passes close by a point of the plane, on the side of the middle.</summary>
    public static IEnumerable<Transect> Beside(AxisRange[] axes, double[] point)
    {
        double Moved(AxisRange axis)
        {
            double at = axis.CoordinateOf(point[axis.Index]);
            return axis.ValueAt(at + Math.CopySign(Offset * (axis.High - axis.Low), axis.Low + axis.High - (2 * at)));
        }

        return axes.Select(along => new Transect(along, [.. axes.Select(Moved)]));
    }

    public double[] PointAt(double value) => [.. Through.Select((other, k) => k == Axis.Index ? value : other)];
}
