namespace EcoEpiGpu.Kernels.Programs;

/// <summary>The part of a row of inputs that is still to be filled.</summary>
internal readonly ref struct RowWriter(Span<double> rest)
{
    private readonly Span<double> rest = rest;

    public RowWriter Add(params scoped ReadOnlySpan<double> values)
    {
        values.CopyTo(rest);
        return new RowWriter(rest[values.Length..]);
    }
}
