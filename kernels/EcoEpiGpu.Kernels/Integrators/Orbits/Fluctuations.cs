using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Orbits;

/// <summary>
/// What a noisy path keeps beside its <see cref="Statistics"/>. Integrals are of the distance from where it began, which keeps the digits
/// of a small variance.
/// </summary>
internal sealed class Fluctuations(Slots slots, Orbit orbit)
{
    private readonly Expr[] firstValue = slots.Add("first value", orbit.Size), firstY = slots.Add("first y", orbit.Size);

    /// <summary>Of the square, for each state's own value.</summary>
    public Expr[] Squares { get; } = slots.Add("squares", orbit.Size);

    /// <summary>For each coordinate, and then of the square.</summary>
    public Expr[] Offsets { get; } = slots.Add("offsets", orbit.Size);

    public Expr[] OffsetSquares { get; } = slots.Add("offset squares", orbit.Size);

    /// <summary>The sum of what the noise has added to each coordinate.</summary>
    public Expr[] Shocks { get; } = slots.Add("shocks", orbit.Size);

    public void Begin(Phase phase) => phase.Set([.. firstValue, .. firstY], [.. orbit.Value.Select(value => phase[value]), .. orbit.Y]);

    public void Add(Phase phase, Expr h, Expr[] y, Expr[] shock)
    {
        void Integrate(Expr sum, Expr before, Expr after) => phase[sum] = sum + (0.5 * h * (before + after));
        for (int i = 0; i < orbit.Size; i++)
        {
            Expr x0 = orbit.Value[i] - firstValue[i], x1 = orbit.Field.ValueOf(i, y[i]) - firstValue[i];
            Expr y0 = orbit.Y[i] - firstY[i], y1 = y[i] - firstY[i];
            Integrate(Squares[i], x0 * x0, x1 * x1);
            Integrate(Offsets[i], y0, y1);
            Integrate(OffsetSquares[i], y0 * y0, y1 * y1);
        }
        phase.Set(Shocks, Vector(orbit.Size, i => Shocks[i] + shock[i]));
    }
}
