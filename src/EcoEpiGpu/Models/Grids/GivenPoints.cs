namespace EcoEpiGpu.Models.Grids;

/// <summary>The points of a sample, given one by one, as draws from a posterior are: a column of values for each name.</summary>
internal sealed record GivenPoints(IReadOnlyDictionary<string, double[]> Columns)
{
    public int Count => Columns.Values.First().Length;

    /// <summary>From a column's lowest value to its highest.</summary>
    public Axis RangeOf(string name, Location? at)
    {
        var (low, high) = (Columns[name].Min(), Columns[name].Max());
        return Axis.Range(name, low, high, low == high ? 1 : 2, logarithmic: false, at);
    }

    public bool Equals(GivenPoints? other) => other?.Columns.Count == Columns.Count
        && Columns.All(column => other.Columns.GetValueOrDefault(column.Key).AsSpan().SequenceEqual(column.Value));

    public override int GetHashCode() => Count;
}
