using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Reference.Reproduction;

/// <summary>A basic reproduction number; or NaN, and why.</summary>
internal readonly record struct ReproductionNumber(double Value, string? Reason = null)
{
    public static ReproductionNumber None(string reason) => new(double.NaN, reason);
}

/// <summary>R0 at a disease-free equilibrium: the spectral radius of FV⁻¹. For one thread, with nothing allocated for a cell.</summary>
internal sealed class NextGeneration
{
    /// <summary>An entry within this share of the largest has the wrong sign only by the error of the equilibrium.</summary>
    private const double Noise = 1e-7;

    /// <summary>A pivot that has cancelled to this share of its entry is zero: some of the infected never leave.</summary>
    private const double Singular = 1e-13;

    private readonly Tape slopes;
    private readonly int size;
    private readonly int[] entries;
    private readonly double[] inputs, matrices, atPhase, losses, generation, scratch;

    public NextGeneration(ModelStructure structure)
    {
        var (infection, equations) = (structure.Infection!, structure.Model.Equations);
        Expr[] outputs = [.. infection.Transmission.Concat(infection.Transition).SelectMany(row => row)];
        Expr[] others = [.. equations.States, .. structure.Phases, Equations.Time];
        slopes = new Tape([.. equations.Axes, .. others], outputs);
        IsSeasonal = Array.Exists(outputs, slope => slope.DependsOn(Equations.Time)) || !structure.Model.Kind.Can(Ability.Equilibria);

        // Only the states that new infections enter bear on the radius, and they are usually one or two.
        size = infection.States.Length;
        entries = [.. Enumerable.Range(0, size).Where(i => infection.Transmission[i].Any(slope => slope != Expr.Zero))];
        (inputs, matrices, atPhase) = (new double[others.Length], new double[outputs.Length], new double[outputs.Length]);
        (losses, generation, scratch) = (new double[size], new double[entries.Length * entries.Length], new double[size * size]);
    }

    /// <summary>Whether time appears in F or V, or there are pulses beside them.</summary>
    public bool IsSeasonal { get; }

    /// <summary>With F and V averaged over some times.</summary>
    /// <param name="point">The value of each axis.</param>
    /// <param name="state">Of each of the model's states, and then the start of each phased clock.</param>
    /// <param name="times">At least one.</param>
    public ReproductionNumber At(ReadOnlySpan<double> point, ReadOnlySpan<double> state, params ReadOnlySpan<double> times)
    {
        state.CopyTo(inputs);
        Array.Clear(matrices);
        foreach (double time in times)
        {
            inputs[^1] = time;
            slopes.Evaluate(point, inputs, atPhase);
            for (int k = 0; k < matrices.Length; k++)
                matrices[k] += atPhase[k];
        }

        Span<double> transmission = matrices.AsSpan(0, size * size), transition = matrices.AsSpan(size * size);
        if ((Fault(transmission, hasLosses: false) ?? Fault(transition, hasLosses: true)) is { } fault)
            return ReproductionNumber.None(fault);
        if (!Eliminate(transition))
            return ReproductionNumber.None(R0Reasons.Persists);
        for (int j = 0; j < entries.Length; j++)
        {
            var stay = TimeSpent(transition, entries[j]);
            for (int i = 0; i < entries.Length; i++)
            {
                double cases = 0;
                for (int k = 0; k < size; k++)
                    cases += transmission[(entries[i] * size) + k] * stay[k];
                generation[(i * entries.Length) + j] = Math.Max(cases, 0);
            }
        }
        return new(PerronRoot.Of(generation, scratch.AsSpan(0, generation.Length), entries.Length));
    }

    private string? Fault(ReadOnlySpan<double> matrix, bool hasLosses)
    {
        double largest = 0, lowest = 0;
        for (int k = 0; k < matrix.Length; k++)
        {
            largest = Math.Max(largest, Math.Abs(matrix[k]));
            lowest = hasLosses && k % (size + 1) == 0 ? lowest : Math.Min(lowest, matrix[k]);
        }
        return !double.IsFinite(largest) ? R0Reasons.NoSlope : lowest < -Noise * largest ? R0Reasons.Negative : null;
    }

    // In place, without pivoting. The infected all leave in the end exactly if every pivot is a loss.
    private bool Eliminate(Span<double> matrix)
    {
        for (int k = 0; k < size; k++)
            losses[k] = matrix[k * (size + 1)];
        for (int k = 0; k < size; k++)
        {
            double pivot = matrix[k * (size + 1)];
            if (!(pivot < -Singular * Math.Abs(losses[k])))
                return false;
            for (int i = k + 1; i < size; i++)
            {
                double factor = matrix[(i * size) + k] /= pivot;
                for (int j = k + 1; j < size && factor != 0; j++)
                    matrix[(i * size) + j] -= factor * matrix[(k * size) + j];
            }
        }
        return true;
    }

    // In each infected state, by one who enters the given one: a column of V⁻¹.
    private Span<double> TimeSpent(ReadOnlySpan<double> factors, int entry)
    {
        var stay = scratch.AsSpan(0, size);
        for (int i = 0; i < size; i++)
        {
            stay[i] = i == entry ? -1 : 0;
            for (int j = 0; j < i; j++)
                stay[i] -= factors[(i * size) + j] * stay[j];
        }
        for (int i = size - 1; i >= 0; i--)
        {
            for (int j = i + 1; j < size; j++)
                stay[i] -= factors[(i * size) + j] * stay[j];
            stay[i] /= factors[i * (size + 1)];
        }
        return stay;
    }
}
