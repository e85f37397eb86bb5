using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Maps;

/// <summary>Files written by commit dd52189, of a model that now has columns which they lack.</summary>
public sealed class ReleasedFileTests : IDisposable
{
    private static readonly string Folder = Repository.PathOf("tests/EcoEpiGpu.Tests/Maps/format-1");

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void Shards_merge_with_their_rows_as_they_were_and_can_be_drawn()
    {
        Ecoepi.Succeeds("merge", $"{Folder}/tally.shards", "-o", scratch["map.parquet"]);
        Ecoepi.Succeeds("view", scratch["map.parquet"], "-o", scratch["map.html"]);

        string Rows(string source) =>
            string.Join('\n', Duck.Query($"SELECT cell, regime, survivors, C_mean, steps FROM {source} ORDER BY cell")
            .Select(row => string.Join(' ', row)));
        Assert.Equal(Rows(MapFiles.Sql($"{Folder}/tally.shards/*.parquet")), Rows(MapFiles.Sql(scratch["map.parquet"])));
        Assert.Equal([4L, 0L], Duck.Query($"SELECT count(*), count(C_gain) FROM {MapFiles.Sql(scratch["map.parquet"])}").Single());
    }

    [Fact]
    public void A_checkpoint_is_carried_on()
    {
        File.Copy($"{Folder}/tally.csv.checkpoint", scratch["tally.csv.checkpoint"]);
        var summary =
            Ecoepi.Succeeds("sweep", $"{Folder}/tally.toml", "--device", "cpu", "--no-plot", "--json", "-o", scratch["tally.csv"]).Json;

        Assert.Equal(4, (int)summary["resumed"]);
        Assert.Equal(["S+C", ""], summary["regimes"]!.AsArray().Select(share => (string)share["survivors"]));
    }
}
