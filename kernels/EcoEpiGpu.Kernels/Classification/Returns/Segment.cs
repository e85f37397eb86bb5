using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Returns;

/// <summary>A <see cref="Statistics"/> over one or more returns, with the logarithm of the factor by which the tangent grew.</summary>
internal sealed record Segment(Expr Elapsed, Expr Growth, Expr[] Integral, Expr[] Low, Expr[] High)
{
    public Expr[] All => [Elapsed, Growth, .. Integral, .. Low, .. High];

    /// <summary>The values before any return.</summary>
    public Expr[] Empty =>
        [0, 0, .. Vector(Integral.Length, _ => 0), .. Vector(Low.Length, _ => double.MaxValue),
            .. Vector(Low.Length, _ => double.MinValue)];

    public static Segment In(Slots slots, string name, Statistics statistics) => new(
        slots.Add($"{name} elapsed"),
        slots.Add($"{name} growth"),
        slots.Add($"{name} integral", statistics.Integral.Length),
        slots.Add($"{name} low", statistics.Low.Length),
        slots.Add($"{name} high", statistics.High.Length));

    public Segment Times(Expr count) => new(count * Elapsed, count * Growth, [.. Integral.Select(sum => count * sum)], Low, High);

    public Segment Then(Segment next) => new(
        Elapsed + next.Elapsed,
        Growth + next.Growth,
        [.. Integral.Zip(next.Integral, (a, b) => a + b)],
        [.. Low.Zip(next.Low, Min)],
        [.. High.Zip(next.High, Max)]);
}
