namespace EcoEpiGpu.Kernels.Programs;

/// <summary>Takes a row of outputs apart, in order.</summary>
internal ref struct RowReader(ReadOnlySpan<double> row)
{
    private readonly ReadOnlySpan<double> row = row;
    private int next;

    public double Next() => row[next++];

    public double[] Next(int count)
    {
        next += count;
        return row.Slice(next - count, count).ToArray();
    }
}
