using EcoEpiGpu.Models.Grids;
using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Support.MapFiles;

namespace EcoEpiGpu.Tests.Sweeps.Cluster;

public sealed class ShardTests
{
    [Fact]
    public void Every_cell_is_in_exactly_one_shard_and_in_order()
    {
        var random = new Random(2);
        for (int trial = 0; trial < 200; trial++)
        {
            var grid = new Grid([Axis.Linear("a", 0, 1, random.Next(2, 500))]);
            int count = random.Next(1, (int)grid.Cells + 1);
            long[][] shards = [.. Enumerable.Range(1, count).Select(number => Cells(new Shard(number, count), grid))];
            Assert.All(shards, cells => Assert.Equal(cells.Order(), cells));
            Assert.InRange(shards.Max(cells => cells.Length) - shards.Min(cells => cells.Length), 0, 1);
            Assert.Equal(Cells(new Shard(1, 1), grid), shards.SelectMany(cells => cells).Order());
            Assert.Equal(grid.Cells, shards.Sum(cells => cells.Length));
        }
    }

    // SplitMix64 from seed 0 begins E220A8397B1DCDAF, 6E789E6AA1B965F4, 06C45D188009454F: 15, 4 and 15, modulo 16.
    [Fact]
    public void The_deal_is_the_one_that_the_format_fixes() =>
        Assert.Equal([15, 16 + 4, 32 + 15], Enumerable.Range(0, 3).Select(round => new Shard(1, 16).CellAt(round)));

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void Shards_cost_the_same_even_when_one_value_of_an_axis_costs_everything(int axis)
    {
        Axis few = Axis.Linear("few", 0, 1, 8), many = Axis.Linear("many", 0, 1, 40_000);
        var grid = new Grid(axis == 0 ? [few, many] : [many, few]);
        Assert.All(Enumerable.Range(1, 8), number =>
            Assert.InRange(Cells(new Shard(number, 8), grid).Count(cell => grid.IndicesOf(cell)[axis] == 3), 4750, 5250));
    }

    [Fact]
    public void A_shard_of_more_than_2_to_the_32_cells_is_right()
    {
        using var scratch = new Scratch();
        string file = scratch.Write("huge.toml", """
            [parameters]
            a = 1
            b = 1
            c = 1
            [equations]
            x = "x*(a - x)"
            y = "y*(b - y)"
            z = "z*(c - z)"
            [initial]
            x = 1
            y = 1
            z = 1
            [sweep]
            a = { from = 1, to = 2, points = 4097 }
            b = { from = 1, to = 2, points = 4097 }
            c = { from = 1, to = 2, points = 4097 }
            """);
        const long cells = 4097L * 4097 * 4097, shards = 100_000_000;
        string shard = (string)Ecoepi.Succeeds("sweep", file, "--shard", $"77777777/{shards}", "-o", scratch["parts"], "--json")
            .Json["map"];

        // Each state settles at its own parameter, so the dynamics confirm the index arithmetic.
        var found = Duck.Query($"""
            SELECT count(*), max(cell), bool_and(cell // {shards} = file_row_number),
                bool_and(a = 1 + cell // (4097*4097) / 4096 AND b = 1 + cell // 4097 % 4097 / 4096 AND c = 1 + cell % 4097 / 4096),
                max(abs(x_mean - a) + abs(y_mean - b) + abs(z_mean - c)) < 2e-5
            FROM read_parquet({Sql(shard)}, file_row_number = true)
            """).Single();
        Assert.InRange((long)found[0], cells / shards, (cells / shards) + 1);
        Assert.InRange((long)found[1], cells - (2 * shards), cells - 1);
        Assert.Equal([true, true, true], found[2..]);
    }

    [Theory]
    [InlineData("0/4", "numbered from 1 to 4")]
    [InlineData("5/4", "numbered from 1 to 4")]
    [InlineData("1/0", "number of shards")]
    [InlineData("3", "I/N")]
    [InlineData("1/99999999999", "up to 1,000,000,000")]
    [InlineData("1/145", "more than the sweep has cells")]
    [InlineData("1/2 --refine", "cannot go with --shard")]
    public void A_bad_shard_is_refused(string words, string complaint)
    {
        using var scratch = new Scratch();
        AssertRefused(
            Ecoepi.Run(["sweep", FoodChain.File(scratch), "-o", scratch["map.parquet"], "--shard", .. words.Split(' ')]), complaint);
        Assert.Equal(["chain.toml"], Names(scratch.Folder));
    }

    private static long[] Cells(Shard shard, Grid grid) =>
        [.. Enumerable.Range(0, (int)shard.CellsOf(grid)).Select(round => shard.CellAt(round))];
}
