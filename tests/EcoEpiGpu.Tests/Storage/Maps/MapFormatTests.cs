using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Support.MapFiles;

namespace EcoEpiGpu.Tests.Storage.Maps;

public sealed class MapFormatTests : IDisposable
{
    /// <summary>Written by ecoepi 0.1.0, and never to be written again: it stands for the maps that users have.</summary>
    private static readonly string Version1 = Repository.PathOf("tests/EcoEpiGpu.Tests/Storage/Maps/version-1.parquet");

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void DuckDB_finds_the_documented_columns_and_types()
    {
        string map = Swept(Model.Parse(FoodChain.Toml() + "[outputs]\nshare = \"z/(y + z)\""), scratch["map.parquet"]);
        Assert.Equal(
            "cell BIGINT, r DOUBLE, K DOUBLE, regime VARCHAR, survivors VARCHAR, extinct VARCHAR, "
            + "x_mean DOUBLE, x_min DOUBLE, x_max DOUBLE, y_mean DOUBLE, y_min DOUBLE, y_max DOUBLE, "
            + "z_mean DOUBLE, z_min DOUBLE, z_max DOUBLE, "
            + "period DOUBLE, rate DOUBLE, attractor INTEGER, attractors INTEGER, basin_fraction DOUBLE, share DOUBLE, "
            + "time DOUBLE, steps BIGINT, reason VARCHAR",
            string.Join(", ", Columns(map)));

        // In the first cell the prey lives alone at its capacity, so the output is 0/0.
        var first = Duck.Query(
            $"SELECT r, K, regime, survivors, extinct, round(x_mean, 6), z_max, period, share, reason FROM {Sql(map)} WHERE cell = 0");
        Assert.Equal([0.5, 0.2, "equilibrium", "x", "y+z", 0.2, 0.0, null, null, null], first.Single());
        var last = Duck.Query($"SELECT r, K, survivors, extinct, share = z_mean/(y_mean + z_mean) FROM {Sql(map)} WHERE cell = 143");
        Assert.Equal([2.0, 3.0, "x+y+z", "", true], last.Single());
    }

    [Fact]
    public void The_metadata_is_enough_to_run_the_map_again()
    {
        Ecoepi.Succeeds("sweep", FoodChain.File(scratch), "--set", "a=1.25", "--device", "cpu", "--no-plot", "-o", scratch["map.parquet"]);
        var metadata = Metadata(scratch["map.parquet"]);
        Assert.Equal(("1", MapHeader.ProductVersion), (metadata["ecoepi.format_version"], metadata["ecoepi.version"]));
        Assert.StartsWith("cpu", metadata["ecoepi.device"]);

        AssertSameRows(scratch["map.parquet"], Swept(Model.Parse(metadata["ecoepi.sweep"]), scratch["from-text.parquet"]));
        Ecoepi.Succeeds("sweep", scratch["map.parquet"], "--device", "cpu", "--no-plot", "-o", scratch["from-map.parquet"]);
        AssertSameRows(scratch["map.parquet"], scratch["from-map.parquet"]);
    }

    [Theory]
    [InlineData("docs/map-format.md")]
    [InlineData("docs/long-runs.md")]
    public void The_SQL_in_the_docs_runs(string page)
    {
        Swept(FoodChain.Model(), scratch["map.parquet"]);
        Swept(FoodChain.Model(), scratch["map.parquet"], new() { Shard = new(1, 2) });
        string[] queries = [.. File.ReadLines(Repository.PathOf(page)).Where(line => line.StartsWith("SELECT", StringComparison.Ordinal))];
        Assert.NotEmpty(queries);
        Assert.All(queries, query => Assert.NotEmpty(Duck.Query(query.Replace("'map.", Sql(scratch["map."])[..^1]))));
    }

    [Fact]
    public void Many_row_groups_keep_their_order_their_nulls_and_their_dictionaries()
    {
        // Letter case and '+' sort differently by byte and by language, and readers skip groups by the least and greatest text.
        string[] labels = ["a", "B", "a+B", "", "λ", "_z"];
        var rows = Enumerable.Range(0, 400 * 400).Select(cell => new MapRow(cell, 0, 1, new Verdict(Regime.LimitCycle)
        {
            Survivors = labels[cell % labels.Length],
            Period = cell % 5 == 0 ? null : cell,
            Reason = cell == 150_000 ? "why" : null,
        }));
        string map = Sql(Write(scratch["map.parquet"], FoodChain.Header(400), rows));

        var totals = Duck.Query(
            $"SELECT count(*), count(period), count(reason), bool_and(cell = file_row_number), bool_and(period = cell) "
            + $"FROM read_parquet({map}, file_row_number = true)");
        Assert.Equal([160_000L, 128_000L, 1L, true, true], totals.Single());
        foreach (var (k, label) in labels.Index())
            Assert.Equal((160_005L - k) / labels.Length, Duck.Query($"SELECT count(*) FROM {map} WHERE survivors = {Sql(label)}")[0][0]);
        var chunks = Duck.Query($"SELECT encodings, compression FROM parquet_metadata({map}) WHERE path_in_schema = 'survivors'");
        Assert.Equal(3, chunks.Count);
        Assert.All(chunks, chunk => Assert.Matches("DICTIONARY.*ZSTD", string.Join(' ', chunk)));
    }

    [Fact]
    public void A_map_of_version_1_reads_as_it_always_did()
    {
        using var map = new MapReader(Version1);
        Assert.Equal(["x", "y"], map.Header.Model.States);
        Assert.Equal(["K", "A"], map.Header.Model.Axes.Select(axis => axis.Name));
        MapRow[] rows = [.. map.Rows()];
        Assert.Equal([Regime.Extinction, Regime.Equilibrium, Regime.LimitCycle], rows.Select(row => row.Verdict.Regime).Distinct().Order());
        Assert.Contains(rows, row => row.Attractors == 2);

        // Written again by today's code, it has every column that it had, with the same type and values.
        string again = Write(scratch["again.parquet"], map.Header, rows);
        Assert.Empty(Columns(Version1).Except(Columns(again)));
        AssertSameTable(Sql(Version1), $"(SELECT {string.Join(", ", map.Table.ColumnNames)} FROM {Sql(again)})");
    }

    [Fact]
    public void A_newer_version_is_refused_by_name()
    {
        string newer = scratch["newer.parquet"];
        Duck.Query(
            $"COPY (FROM {Sql(Version1)}) TO {Sql(newer)} (KV_METADATA {{'ecoepi.format_version': '2', 'ecoepi.version': '7.0.0'}})");
        var run = Ecoepi.Run("plot", newer, "-o", scratch["f.png"]);
        Assert.Equal(2, run.Status);
        Assert.Contains("has map format version 2, from ecoepi 7.0.0", run.Error);
    }

    [Fact]
    public void What_is_not_a_finished_map_is_refused_with_what_to_do()
    {
        string Complaint(string name) => Assert.Throws<InputException>(() => new MapReader(scratch[name])).Message;

        Duck.Query($"COPY (SELECT 1 AS cell) TO {Sql(scratch["other.parquet"])}");
        Assert.Contains("not a map that ecoepi wrote", Complaint("other.parquet"));
        File.WriteAllBytes(scratch["cut.parquet"], File.ReadAllBytes(Version1)[..^100]);
        Assert.Contains("cannot read", Complaint("cut.parquet"));
        Assert.Contains("does not exist", Complaint("absent.parquet"));
        Assert.Contains("Run the sweep to a .parquet file", Complaint(scratch.Write("map.csv", "cell\n")));
        scratch.Write("stopped.parquet.checkpoint", "");
        Assert.Contains("the same command carries on", Complaint("stopped.parquet"));

        string shard = Swept(FoodChain.Model(), scratch["parts.parquet"], new() { Shard = new(1, 2) });
        Assert.All([shard, "parts.shards", "parts.parquet"], name => Assert.Matches(@"ecoepi merge .*parts\.shards", Complaint(name)));
    }

    private static IEnumerable<string> Columns(string map) => Duck.Query($"DESCRIBE FROM {Sql(map)}").Select(row => $"{row[0]} {row[1]}");
}
