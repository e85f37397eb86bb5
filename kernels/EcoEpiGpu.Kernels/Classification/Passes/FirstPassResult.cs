using EcoEpiGpu.Kernels.Classification.Equilibria;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Classification.Passes;

/// <summary>The places of <see cref="FirstPassProgram"/>'s outputs.</summary>
internal sealed record FirstPassOutputs(
    TrajectoryOutputs End, RestOutputs Rest, StatisticsOutputs Turn, Range Dying, Range Drift, Range Exponent);

/// <summary>A row of those outputs, read in place. Each part means something only under the status that sets it.</summary>
internal readonly ref struct FirstPassResult(ReadOnlySpan<double> row, FirstPassOutputs at)
{
    private readonly ReadOnlySpan<double> row = row;

    public Status Status => (Status)row[at.End.Status];

    public double Time => row[at.End.Time];

    public long Steps => (long)row[at.End.Steps];

    // At rest.
    public double Rate => row[at.Rest.Rate];

    public ReadOnlySpan<double> Root => row[at.Rest.Root];

    public Rest Rest => at.Rest.Read(row);

    // On a cycle.
    public double Period => row[at.Turn.Elapsed];

    public ReadOnlySpan<double> Integral => row[at.Turn.Integral];

    public ReadOnlySpan<double> Low => row[at.Turn.Low];

    public ReadOnlySpan<double> High => row[at.Turn.High];

    public ReadOnlySpan<double> Dying => row[at.Dying];

    public ReadOnlySpan<double> Drift => row[at.Drift];

    /// <summary>The logarithm of the leading multiplier among the survivors. Null if that is left to the Floquet pass.</summary>
    public double? Exponent => row[at.Exponent] is [var exponent] ? exponent : null;

    // Still under way.
    public double Step => row[at.End.Step];

    public ReadOnlySpan<double> Y => row[at.End.Y];

    public ReadOnlySpan<double> Peak => row[at.End.Peak];
}
