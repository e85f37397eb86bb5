using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Storage.Maps;

/// <summary>Files written by commit dd52189, of a model that now has columns which they lack.</summary>
public sealed class ReleasedFileTests : IDisposable
{
    private static readonly string Folder = Repository.PathOf("tests/EcoEpiGpu.Tests/Storage/Maps/format-1");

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
        Assert.Equal("0.1.0", MapFiles.Metadata(scratch["map.parquet"])["ecoepi.version"]);
    }

    [Fact]
    public void A_shard_merges_with_one_of_this_release_and_the_map_names_both()
    {
        string folder = Directory.CreateDirectory(scratch["tally.shards"]).FullName;
        File.Copy($"{Folder}/tally.shards/shard-1-of-2.parquet", $"{folder}/shard-1-of-2.parquet");
        Assert.DoesNotContain("warning", Ecoepi.Succeeds("sweep", $"{Folder}/tally.toml", "--shard", "2/2", "-o", folder).Error);
        Assert.Equal(4, (int)Ecoepi.Succeeds("merge", folder, "--no-plot", "--json").Json["cells"]);
        Assert.Equal($"0.1.0; {MapHeader.ProductVersion}", MapFiles.Metadata(scratch["tally.parquet"])["ecoepi.version"]);
    }

    [Fact]
    public void An_unfinished_checkpoint_is_carried_on_over_several_runs_and_the_map_names_both_releases()
    {
        string map = scratch["long.parquet"];
        File.Copy($"{Folder}/long.parquet.checkpoint", CheckpointPath.For(map));
        var model = Model.Load($"{Folder}/tally.toml").With(Axis.Linear("b", 2, 3, 600));
        Assert.Throws<OperationCanceledException>(() =>
            Sweep.Run(model, map, new() { Threads = 1 }, new StopAfter(256), CancellationToken.None));

        Assert.InRange(Sweep.Run(model, map, new(), null, CancellationToken.None).Resumed, 257, 599);
        Assert.Equal($"0.1.0; {MapHeader.ProductVersion}", MapFiles.Metadata(map)["ecoepi.version"]);
        Assert.Equal(
            [600L, true, 256L],
            Duck.Query("SELECT count(*), bool_and(cell = file_row_number), min(cell) FILTER (C_gain IS NOT NULL) "
                + $"FROM read_parquet({MapFiles.Sql(map)}, file_row_number = true)").Single());
    }

    [Fact]
    public void The_checkpoint_of_another_sweep_is_left_whole_unless_forced()
    {
        File.Copy($"{Folder}/long.parquet.checkpoint", scratch["long.parquet.checkpoint"]);
        string[] sweep = ["sweep", $"{Folder}/tally.toml", "--device", "cpu", "--no-plot", "--json", "-o", scratch["long.parquet"]];

        MapFiles.AssertRefused(Ecoepi.Run(sweep), "different sweep");
        Assert.Equal(File.ReadAllBytes($"{Folder}/long.parquet.checkpoint"), File.ReadAllBytes(scratch["long.parquet.checkpoint"]));
        Assert.Equal(0, (int)Ecoepi.Succeeds([.. sweep, "--force"]).Json["resumed"]);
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

    /// <summary>
    /// This one is from commit aad11df, which took an output at the means. That gives over 1 here, and the average under 1.
    /// </summary>
    [Fact]
    public void A_Parquet_checkpoint_is_carried_on_and_keeps_its_own_outputs_through_a_rewriting()
    {
        File.Copy($"{Folder}/kills.parquet.checkpoint", scratch["kills.csv.checkpoint"]);
        var run = Ecoepi.Succeeds("sweep", $"{Folder}/kills.toml", "--device", "cpu", "--no-plot", "-o", scratch["kills.csv"]);

        Assert.Contains("has rows from ecoepi 0.2.0", run.Error);
        Assert.Equal(
            [256L, 2744L],
            Duck.Query($"SELECT count(*) FILTER (kills > 1), count(*) FILTER (kills < 1) FROM {MapFiles.Sql(scratch["kills.csv"])}")
                .Single());
    }

    private sealed class StopAfter(long cells) : IProgress<SweepProgress>
    {
        public void Report(SweepProgress value) => new CancellationToken(canceled: value.Done > cells).ThrowIfCancellationRequested();
    }
}
