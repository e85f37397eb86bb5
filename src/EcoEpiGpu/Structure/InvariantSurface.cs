using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Structure;

/// <summary>
/// A surface that no trajectory crosses, but that one can come very near and then leave: n = K for n(1 - n/K)g, or X + Y = N. Near it,
/// the distance is a difference of large numbers, and rounding would decide when the trajectory leaves, and on which side.
/// </summary>
/// <param name="Height">Zero on the surface.</param>
/// <param name="Gross">The size of what cancels in the height.</param>
/// <param name="Growth">The height's rate of change, over the height.</param>
/// <param name="Turns">Whether the growth depends on where on the surface, or when, and may take either sign.</param>
/// <param name="Plane">Null if it is curved.</param>
/// <param name="Leak">The flow through it, as a share of the flows at the start. It need not be invariant in every cell.</param>
internal sealed record InvariantSurface(Expr Height, Expr Gross, Expr Growth, bool Turns, Plane? Plane, Expr Leak)
{
    /// <summary>A smaller leak, such as a rare mutation, still lets a trajectory come too near for its digits.</summary>
    public const double NearlyTight = 1e-6;

    /// <summary>A start within this share of the gross is meant to be on the surface.</summary>
    private const double OnIt = 1e-12;

    /// <summary>The default tolerance. Below this share of its gross, the height has no correct digit.</summary>
    private const double NoDigits = 1e-7;

    /// <summary>The event that the trajectory leaves from where its height is rounding error.</summary>
    public Event DigitsLost(Expr state) => new(EventKind.DigitsLost, state, (Functions.Abs(Height) < NoDigits * Gross) & (Growth > 0));

    /// <summary>
    /// From the values at a start of the height, the gross and the leak, and whether the plane's weights have their usual signs there.
    /// </summary>
    public Side SideOf(double height, double gross, double leak, bool isUsual) =>
        !double.IsFinite(height) || !(leak < NearlyTight) ? Side.Ignored
        : Math.Abs(height) <= OnIt * gross ? (isUsual && leak == 0 && Plane?.States.Length > 1 ? Side.On : Side.Ignored)
        : !Turns ? Side.Ignored
        : !isUsual || leak > 0 ? Side.Off
        : height > 0 ? Side.Above
        : Side.Below;
}
