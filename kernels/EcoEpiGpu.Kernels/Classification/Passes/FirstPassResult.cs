using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Classification.Passes;

/// <summary>A row of <see cref="FirstPassProgram"/>'s outputs. Each part means something only under the status that sets it.</summary>
internal readonly ref struct FirstPassResult(ReadOnlySpan<double> row, int size)
{
    private readonly ReadOnlySpan<double> row = row;

    public Status Status => (Status)row[0];

    public double Time => row[1];

    public long Steps => (long)row[2];

    // At an equilibrium.
    public double Rate => row[3];

    public ReadOnlySpan<double> Root => row.Slice(4, size);

    // On a cycle.
    public double Period => row[4 + size];

    public ReadOnlySpan<double> Integral => row[(6 + (7 * size))..];

    public ReadOnlySpan<double> Low => row.Slice(5 + size, size);

    public ReadOnlySpan<double> High => row.Slice(5 + (2 * size), size);

    public ReadOnlySpan<double> Dying => row.Slice(5 + (3 * size), size);

    public ReadOnlySpan<double> Drift => row.Slice(5 + (4 * size), size);

    // Still under way.
    public double Step => row[5 + (5 * size)];

    public ReadOnlySpan<double> Y => row.Slice(6 + (5 * size), size);

    public ReadOnlySpan<double> Peak => row.Slice(6 + (6 * size), size);
}
