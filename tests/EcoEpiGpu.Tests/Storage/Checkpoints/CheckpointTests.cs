using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Storage.Checkpoints;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Support.MapFiles;

namespace EcoEpiGpu.Tests.Storage.Checkpoints;

public sealed class CheckpointTests : IDisposable
{
    private const int CellsPerChunk = 20;

    private static readonly MapHeader Header = FoodChain.Header();
    private static readonly Lazy<MapRow[]> Rows = new(() => Solve.Map(Header.Model));

    private readonly Scratch scratch = new();
    private readonly List<string> warnings = [];

    private string Map => scratch["map.parquet"];

    private string Saved => CheckpointPath.For(Map);

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void Kept_cells_are_used_and_not_computed_again()
    {
        Save(Header, Rows.Value[..100].Select(row => row with { Verdict = row.Verdict with { Steps = -1 } }));
        var summary = Resume();
        Assert.Equal((100, 144), (summary.Resumed, summary.Cells));
        Assert.Equal([100L, 99L], Duck.Query($"SELECT count(*), max(cell) FROM {Sql(Map)} WHERE steps = -1").Single());
        Assert.StartsWith("test; cpu", Metadata(Map)["ecoepi.device"]);
        Assert.Equal(["map.parquet"], Names(scratch.Folder));
    }

    [Fact]
    public void Damage_anywhere_costs_only_the_chunks_from_there_on()
    {
        long[] ends = Save(Header, Rows.Value);
        byte[] whole = File.ReadAllBytes(Saved);
        var random = new Random(3);
        for (int trial = 0; trial < 300; trial++)
        {
            // Half of the places are in a record's length and checksum.
            int at = trial % 2 == 0 ? random.Next(1, whole.Length) : (int)ends[random.Next(ends.Length - 1)] + random.Next(1, 8);
            byte[] flipped = [.. whole];
            flipped[at] ^= (byte)(1 << random.Next(8));
            byte[] zeroed = [.. flipped[..(at + 1)], .. new byte[whole.Length]];
            File.WriteAllBytes(Saved, (trial % 3) switch { 0 => whole[..at], 1 => flipped, _ => zeroed });

            warnings.Clear();
            using var checkpoint = Open(Header);
            var chunks = checkpoint.Replay(144, cell => cell, column => column.Name is Columns.Cell or Columns.Steps);
            long[] kept = [.. chunks.SelectMany(chunk => chunk.Rows()).Select(row => row.Verdict.Steps)];
            Assert.Equal(Rows.Value.Take(CellsPerChunk * ends.Count(end => end <= at)).Select(row => row.Verdict.Steps), kept);
            Assert.Equal(ends.Contains(at) && trial % 3 == 0 ? 0 : 1, warnings.Count(warning => warning.Contains("torn or damaged")));
        }
    }

    [Fact]
    public void A_torn_checkpoint_gives_the_map_of_an_unbroken_run()
    {
        Save(Header, Rows.Value);
        File.WriteAllBytes(Saved, File.ReadAllBytes(Saved)[..^5]);
        Assert.Equal(140, Resume().Resumed);
        AssertSameRows(Write(scratch["unbroken.parquet"], Header, Rows.Value), Map);
    }

    [Fact]
    public void Chunks_of_other_cells_than_those_asked_for_are_computed_again()
    {
        Save(Header, [.. Rows.Value[..40], .. Rows.Value[60..]]);
        Resume();
        AssertSameRows(Write(scratch["unbroken.parquet"], Header, Rows.Value), Map);
    }

    [Fact]
    public void Records_of_another_checkpoint_do_not_pass_for_its_own()
    {
        long[] ends = Save(Header with { Model = Header.Model.With("a", 2) }, Rows.Value);
        byte[] foreign = File.ReadAllBytes(Saved);
        File.Delete(Saved);
        Assert.Equal(ends, Save(Header, Rows.Value));
        File.WriteAllBytes(Saved, [.. File.ReadAllBytes(Saved)[..(int)ends[1]], .. foreign[(int)ends[1]..]]);
        Assert.Equal(2 * CellsPerChunk, Resume().Resumed);
    }

    [Theory]
    [InlineData("`a = 2`")]
    [InlineData("`refine`")]
    [InlineData("`precision` single")]
    [InlineData("`device` reference")]
    public void Hours_of_a_different_sweep_are_neither_mixed_in_nor_lost_without_force(string difference)
    {
        var other = difference switch
        {
            "`a = 2`" => Header with { Model = Header.Model.With("a", 2) },
            "`refine`" => Header with { Refined = true },
            "`precision` single" => Header with { Method = "single" },
            _ => Header with { Method = "reference" },
        };
        long size = Save(other, Rows.Value, TimeSpan.FromHours(1))[^1];
        Assert.Contains($"checkpoint of a different sweep: it has {difference}", Assert.Throws<InputException>(() => Resume()).Message);
        Assert.Equal(size, Size(Saved));
        Assert.Equal(0, Resume(force: true).Resumed);
    }

    [Fact]
    public void Rows_of_another_release_are_carried_on_with_a_warning_and_the_map_names_both()
    {
        Save(Header with { Version = "0.0.1" }, Rows.Value[..100]);
        Assert.Equal(100, Resume().Resumed);
        Assert.Contains("has rows from ecoepi 0.0.1", Assert.Single(warnings));
        Assert.Equal($"0.0.1; {MapHeader.ProductVersion}", Metadata(Map)["ecoepi.version"]);
        AssertSameRows(Write(scratch["unbroken.parquet"], Header, Rows.Value), Map);
    }

    [Fact]
    public void A_device_that_computed_nothing_is_not_named()
    {
        Save(Header, Rows.Value);
        Assert.Equal(("test", "test"), (Resume().Device, Metadata(Map)["ecoepi.device"]));
    }

    [Theory]
    [InlineData(CellsPerChunk, 8)]
    [InlineData(1, 1)]
    public void Its_chunks_are_the_maps_row_groups_unless_they_are_many_and_short(int cellsPerChunk, long groups)
    {
        Save(Header, Rows.Value, cellsPerChunk: cellsPerChunk);
        Resume();
        Assert.Equal(groups, Duck.Query($"SELECT num_row_groups FROM parquet_file_metadata({Sql(Map)})")[0][0]);
        AssertSameRows(Write(scratch["unbroken.parquet"], Header, Rows.Value), Map);
    }

    [Fact]
    public void A_run_that_is_stopped_while_its_picture_is_drawn_loses_nothing()
    {
        Assert.Throws<OperationCanceledException>(() =>
            Sweep.Run(Header.Model, Map, new(), null, CancellationToken.None, _ => throw new OperationCanceledException()));
        Assert.Equal(144, Resume().Resumed);
        Assert.Empty(warnings);
        AssertSameRows(Write(scratch["unbroken.parquet"], Header, Rows.Value), Map);
    }

    [Fact]
    public void Seconds_of_a_different_sweep_are_discarded_with_a_warning()
    {
        Save(Header with { Model = Header.Model.With("a", 2) }, Rows.Value, TimeSpan.FromSeconds(1));
        Assert.Equal(0, Resume().Resumed);
        Assert.Contains("discarded", Assert.Single(warnings));
    }

    [Fact]
    public void Neither_force_nor_a_new_description_loses_a_sweeps_own_checkpoint()
    {
        Save(Header with { Model = Model.Parse("description = \"old\"\n" + FoodChain.Toml()) }, Rows.Value);
        Assert.Equal(144, Resume(force: true).Resumed);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_sweep_that_is_cancelled_again_and_again_gives_the_map_of_an_unbroken_one(bool refine)
    {
        var model = FoodChain.Model(50);
        var options = new SweepOptions { Device = "cpu", Threads = 1, Refine = refine };
        long kept = 0;
        for (int attempt = 0; attempt < 3; attempt++)
        {
            var reports = new Reports(progress =>
            {
                // Thrown from here, since workers that are ahead could finish so small a sweep before they saw a token.
                if (progress.Done <= kept)
                    return;
                kept = progress.Done;
                throw new OperationCanceledException();
            });
            Assert.Throws<OperationCanceledException>(() => Sweep.Run(model, Map, options, reports, CancellationToken.None));
            Assert.Equal(["map.parquet.checkpoint"], Names(scratch.Folder));
        }
        var resumed = Sweep.Run(model, Map, options, null, CancellationToken.None);
        var unbroken = Sweep.Run(model, scratch["unbroken.parquet"], options, null, CancellationToken.None);
        Assert.Equal((kept, unbroken.Refinement), (resumed.Resumed, resumed.Refinement));
        Assert.Equal(unbroken.Regimes, resumed.Regimes);
        AssertSameRows(unbroken.Path, Map);
    }

    private Checkpoint Open(MapHeader header) => new(Map, header, force: false, warnings.Add, CancellationToken.None);

    // Returns where each chunk ends in the file.
    private long[] Save(MapHeader header, IEnumerable<MapRow> rows, TimeSpan each = default, int cellsPerChunk = CellsPerChunk)
    {
        using var checkpoint = Open(header);
        return [.. rows.Chunk(cellsPerChunk).Select(chunk =>
        {
            checkpoint.Append(header, chunk, each);
            return checkpoint.Bytes;
        })];
    }

    private SweepSummary Resume(bool force = false) =>
        Sweep.Run(Header.Model, Map, new() { Device = "cpu", Force = force, Warning = warnings.Add }, null, CancellationToken.None);

    private sealed class Reports(Action<SweepProgress> report) : IProgress<SweepProgress>
    {
        public void Report(SweepProgress value) => report(value);
    }
}
