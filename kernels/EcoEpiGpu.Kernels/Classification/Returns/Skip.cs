using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Motions;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Returns;

/// <summary>A move past some turns, from an <see cref="Extrapolation"/>.</summary>
/// <param name="IsMade">Whether it is. The extrapolation says only whether it would be sound.</param>
/// <param name="Move">Of each state, in the scaling's units.</param>
/// <param name="Turns">How many it skips; 0 if it goes all the way to a limit.</param>
/// <param name="Multiples">The move as so much of the latest drift, and so much of the one before.</param>
internal sealed record Skip(Expr IsMade, Expr[] Move, Expr Turns, (Expr Latest, Expr Earlier) Multiples)
{
    /// <summary>The size of the leading multiplier, or 0 if the drifts do not show it.</summary>
    public required Expr Multiplier { get; init; }

    public (Expr Latest, Expr Earlier) MultiplesMade => (Select(IsMade, Multiples.Latest, 0), Select(IsMade, Multiples.Earlier, 0));

    /// <summary>Where the next turn begins, in the scaling, after one that ended at that point.</summary>
    public Expr[] Landed(ReturnScaling scaling, Expr[] point) =>
        Vector(point.Length, i => Select(IsMade, Moved(scaling, i, point[i]), point[i]));

    /// <summary>The coordinates from which the trajectory goes on.</summary>
    public Expr[] Landing(Motion motion, ReturnScaling scaling, Expr[] point) => Vector(point.Length, i => Select(
        IsMade, scaling.Coordinate(i, Moved(scaling, i, motion.SkipsFrom(scaling.Of(i, motion.Orbit.Y[i]), point[i]))), motion.Orbit.Y[i]));

    private Expr Moved(ReturnScaling scaling, int i, Expr from) => from + (Move[i] * scaling.Unit(i));
}
