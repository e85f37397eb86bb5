using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Support.MapFiles;

namespace EcoEpiGpu.Tests.Sweeps.Cluster;

public sealed class MergeTests : IDisposable
{
    /// <summary>An Allee effect: where the threshold lies between the starts, a cell has two attractors.</summary>
    private const string Bistable = """
        [parameters]
        A = 0.3
        K = 1
        [equations]
        x = "x*(x - A)*(K - x)"
        [initial]
        x = 1
        [sweep]
        A = { from = 0.11, to = 0.91, points = 9 }
        K = { from = 1, to = 2, points = 5, scale = "log" }
        [starts]
        x = { values = [0.25, 0.5, 0.75] }
        [outputs]
        filled = "x/K"

        """;

    private static readonly MapHeader Header = FoodChain.Header();
    private static readonly Lazy<MapRow[]> Rows = new(() => Solve.Map(Header.Model));

    private readonly Scratch scratch = new();

    private string Folder => scratch["map.shards"];

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("")]
    [InlineData("[solver]\nuntil = 3")]
    public async Task Shards_are_a_dataset_and_merge_to_the_rows_of_one_run(string solver)
    {
        var model = Model.Parse(Bistable + solver);
        var whole = await Sweep.RunAsync(model, scratch["whole.parquet"], new() { Device = "cpu" });
        foreach (int number in new[] { 3, 1, 2 })
            Swept(model, scratch["map.parquet"], new() { Shard = new(number, 3), Threads = number });
        AssertSameTable(Sql(whole.Path), $"read_parquet({Sql(Path.Combine(Folder, "*.parquet"))})");
        Assert.Equal(["shard-1-of-3.parquet", "shard-2-of-3.parquet", "shard-3-of-3.parquet"], Names(Folder));

        var merged = await Sweep.MergeAsync(Folder, scratch["map.parquet"]);
        AssertSameRows(whole.Path, merged.Path);
        Assert.Equal(whole.Regimes, merged.Regimes);
        Assert.Equal(solver == "" ? 25 : 0, merged.Multistable);
        Assert.Equal(Metadata(whole.Path).Keys, Metadata(merged.Path).Keys);
    }

    [Fact]
    public void More_shards_than_can_be_open_merge_in_passes_and_get_a_picture()
    {
        WriteShards(50);
        Ecoepi.Succeeds("merge", Folder);
        Assert.Equal(["map.parquet", "map.png", "map.shards"], Names(scratch.Folder));
        AssertSameRows(Write(scratch["whole.parquet"], Header, Rows.Value), scratch["map.parquet"]);
    }

    [Fact]
    public void Missing_shards_are_named()
    {
        WriteShards(12, 1, 3, 4, 10, 11);
        AssertRefused(Merge(), "shards 2,5-9,12 of 12 are missing");
        Assert.Equal(["map.shards"], Names(scratch.Folder));
    }

    [Fact]
    public void A_duplicate_is_refused()
    {
        File.Copy(WriteShards(3)[1], Path.Combine(Folder, "copy.parquet"));
        AssertRefused(Merge(), "copy.parquet are both shard 2/3");
    }

    [Fact]
    public void A_foreign_shard_is_refused_even_with_force()
    {
        string first = WriteShards(3)[0];
        void AssertForeign(MapHeader header, string difference)
        {
            Write(first, header, Rows.Value[..48]);
            AssertRefused(Merge("--force"), $"{first} does not belong", difference, "shard 1 of 3 is missing");
        }

        AssertForeign(Header with { Shard = new(1, 3), Model = Header.Model.With("a", 2) }, "it has `a = 2`, not `a = 1`");
        AssertForeign(Header with { Shard = new(1, 3), Method = "single" }, "--precision single");
        AssertForeign(Header with { Shard = new(1, 4) }, "one of 4 shards");
        AssertForeign(Header, "a whole map");
    }

    [Fact]
    public void A_damaged_or_filtered_shard_is_refused()
    {
        string last = WriteShards(2)[1];
        var shard = new Shard(2, 2);
        foreach (int dropped in new[] { 30, 71 })
        {
            Write(last, Header with { Shard = shard }, RowsOf(shard).Where((_, k) => k != dropped));
            AssertRefused(Merge(), $"cell {shard.CellAt(dropped)} exactly once");
        }
        File.WriteAllBytes(last, File.ReadAllBytes(last)[..^20]);
        AssertRefused(Merge(), $"cannot read {last}");
        Assert.Equal(["map.shards"], Names(scratch.Folder));
    }

    [Fact]
    public void Merge_replaces_only_the_map_of_its_own_sweep_and_never_a_shard()
    {
        string first = WriteShards(2)[0];
        AssertRefused(Merge("-o", first, "--force"), "one of the shards");
        Write(scratch["map.parquet"], FoodChain.Header(2), Rows.Value[..4]);
        AssertRefused(Merge(), "different sweep");
        Assert.Equal(0, Merge("--force").Status);
        Assert.Equal(0, Merge().Status);
    }

    [Fact]
    public void A_finished_shard_is_not_computed_again_and_a_stranger_beside_it_is_pointed_out()
    {
        WriteShards(2, 1);
        string[] sweep = ["sweep", FoodChain.File(scratch), "-o", Folder, "--shard"];
        Assert.Contains("finished already", Ecoepi.Succeeds([.. sweep, "1/2"]).Out);
        Assert.Contains("Wrote", Ecoepi.Succeeds([.. sweep, "1/2", "--force"]).Out);
        Assert.Contains("merge will refuse it", Ecoepi.Succeeds([.. sweep, "2/2", "--set", "a=2"]).Error);
    }

    private static IEnumerable<MapRow> RowsOf(Shard shard) =>
        Enumerable.Range(0, (int)shard.CellsOf(Header.Model.Grid)).Select(round => Rows.Value[shard.CellAt(round)]);

    private string[] WriteShards(int count, params int[] only)
    {
        Directory.CreateDirectory(Folder);
        return [.. (only.Length > 0 ? only : Enumerable.Range(1, count)).Select(number => new Shard(number, count)).Select(shard =>
            Write(Path.Combine(Folder, ShardFolder.FileName(shard)), Header with { Shard = shard }, RowsOf(shard)))];
    }

    private Ecoepi Merge(params string[] more) => Ecoepi.Run(["merge", Folder, "--no-plot", .. more]);
}
