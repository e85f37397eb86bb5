using System.Globalization;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Grids;
using EcoEpiGpu.Storage.Maps;

namespace EcoEpiGpu;

/// <summary>
/// One of several parts of a sweep. Cells are dealt like cards, one to each shard in every round, so all shards sample the whole
/// grid and cost about the same. Each round begins at a different shard, or an axis could fall into step with the deal.
/// </summary>
public sealed record Shard
{
    /// <summary>Part <paramref name="number"/> of <paramref name="count"/>, counting from 1.</summary>
    /// <exception cref="InputException">There is no such part.</exception>
    public Shard(int number, int count)
    {
        if (count is < 1 or > Limits.Shards)
            throw new InputException($"the number of shards must be from 1 to {Numbers.Count(Limits.Shards)}, not {count}.");
        if (number < 1 || number > count)
            throw new InputException($"there is no shard {number}/{count}: they are numbered from 1 to {count}.");
        (Number, Count) = (number, count);
    }

    /// <summary>From 1 to <see cref="Count"/>.</summary>
    public int Number { get; }

    /// <summary>How many shards the sweep has.</summary>
    public int Count { get; }

    /// <summary>As in <c>3/16</c>.</summary>
    public override string ToString() => $"{Number}/{Count}";

    internal static Shard Parse(string text) =>
        text.Split('/') is [var first, var second]
        && int.TryParse(first, CultureInfo.InvariantCulture, out int number)
        && int.TryParse(second, CultureInfo.InvariantCulture, out int count)
            ? new Shard(number, count)
            : throw new InputException($"a shard is written I/N, as in 3/16, with N up to {Numbers.Count(Limits.Shards)}; not '{text}'.");

    internal void RequireFits(Grid grid)
    {
        if (Count > grid.Cells)
            throw new InputException($"{Numbers.Count(Count)} shards are more than the sweep has cells: {Numbers.Count(grid.Cells)}.");
    }

    /// <summary>The cell that it gets in a round. They rise with the rounds.</summary>
    internal long CellAt(long round) => (round * Count) + ((Number - 1 + SplitMix.Pick(round, Count)) % Count);

    internal long CellsOf(Grid grid) => (grid.Cells / Count) + (CellAt(grid.Cells / Count) < grid.Cells ? 1 : 0);
}
