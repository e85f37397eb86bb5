using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Sweeps;
using EcoEpiGpu.Sweeps.Scheduling;
using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Support.MapFiles;

namespace EcoEpiGpu.Tests.Sweeps;

public sealed class SweepRunTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task Threads_chunk_sizes_and_shards_change_no_row()
    {
        // Cycles, extinctions and cells that need the reference classifier.
        var model = Model.Load("pollution").With(Axis.Linear("r", 0.5, 2, 9)).With(Axis.Linear("lambda", 0.5, 1.5, 7));
        var header = new MapHeader(model, "");
        string expected = Swept(model, scratch["one.parquet"], new() { Threads = 1 });
        foreach (var (threads, chunk) in new[] { (3, 1), (2, 13) })
        {
            var device = Solve.Device("cpu") with { Workers = threads, SmallestBatch = chunk, LargestBatch = chunk };
            using var compiled = new CompiledModel(model, [device], new());
            MapRow[][] chunks = [.. compiled.Compute(model.Grid.Cells, cell => cell, CancellationToken.None)];
            Assert.Equal(chunk, chunks[0].Length);
            AssertSameRows(expected, Write(scratch["chunked.parquet"], header, chunks.SelectMany(rows => rows)));
        }
        foreach (int number in new[] { 1, 2 })
            Swept(model, scratch["shards"], new() { Shard = new(number, 2) });
        AssertSameRows(expected, (await Sweep.MergeAsync(scratch["shards"], scratch["merged.parquet"])).Path);
    }

    [Fact]
    public void A_refined_sweep_reports_what_it_computed_and_its_sampled_errors()
    {
        string[] sweep = ["sweep", FoodChain.File(scratch, 60), "--refine", "--no-plot", "-o", scratch["map.parquet"]];
        var report = Ecoepi.Succeeds([.. sweep, "--json"]).Json["refinement"];
        var counts = Duck.Query($"SELECT count(*), count(*) FILTER (computed), count(x_mean) FROM {Sql(scratch["map.parquet"])}").Single();
        Assert.Equal([3600L, (long)report["computed"], (long)report["computed"]], counts);
        Assert.Equal((double)report["wrong"] / (double)report["sampled"], (double)report["error_rate"]);
        Assert.Contains($"Of {report["sampled"]} inferred cells", Ecoepi.Succeeds(sweep).Out);
    }

    [Fact]
    public void Shares_add_up_where_inferred_attractors_have_no_basin()
    {
        var count = new RegimeCount(FoodChain.Model());
        count.Add(new RowBatch(FoodChain.Model()).Set(
            new MapRow(0, 0, 2, new Verdict(Regime.Equilibrium) { BasinFraction = double.NaN }, Computed: false),
            new MapRow(0, 1, 2, new Verdict(Regime.Extinction) { BasinFraction = double.NaN }, Computed: false)));
        Assert.Equal([0.5, 0.5], count.Summary("", "", TimeSpan.Zero).Regimes.Select(regime => regime.Share));
    }

    [Fact]
    public async Task The_estimate_of_disk_use_is_near_the_truth()
    {
        var header = FoodChain.Header(150);
        using var compiled = new CompiledModel(header.Model, new() { Device = "cpu" });
        using var worker = compiled.CreateWorker(compiled.Devices[0]);
        var forecast = new Forecast(header, 0, cell => cell);
        Assert.Null(forecast.Estimate(header.Cells, compiled.Devices, () => 1));
        await Task.Run(() => forecast.Sample(worker, CancellationToken.None));
        var estimate = forecast.Estimate(header.Cells, compiled.Devices, () => 1);
        long peak = 0;
        void Weigh(string map) => peak = Directory.GetFiles(scratch.Folder).Sum(Size);
        Sweep.Run(header.Model, scratch["map.parquet"], new(), null, CancellationToken.None, Weigh);
        Assert.InRange(estimate.MapBytes / Size(scratch["map.parquet"]), 0.8, 1.4);
        Assert.InRange(estimate.PeakBytes / peak, 0.8, 1.4);
    }

    [Fact]
    public async Task The_time_left_allows_for_where_the_costly_cells_lie()
    {
        // The steps grow with the frequency, so three quarters of them are in the second half.
        var header = new MapHeader(Model.Parse("""
            species = []
            parameters = { w = 1 }
            equations = { x = "w*y", y = "-w*x" }
            initial = { x = 1, y = 0 }
            sweep = { w = { from = 0, to = 20, points = 4000 } }
            solver = { until = 10 }
            """), "");
        using var compiled = new CompiledModel(header.Model, new() { Device = "cpu" });
        using var worker = compiled.CreateWorker(compiled.Devices[0]);
        var forecast = new Forecast(header, 0, cell => cell);
        await Task.Run(() => forecast.Sample(worker, CancellationToken.None));

        var left = forecast.TimeLeft(new(TimeSpan.FromSeconds(100), 0, 0), from: 0, since: TimeSpan.FromSeconds(25), position: 2000);

        Assert.InRange(left.TotalSeconds, 68, 82);
    }

    [Fact]
    public void A_sweep_too_large_for_any_disk_says_so_early()
    {
        using var stop = new CancellationTokenSource(TimeSpan.FromMinutes(3));
        using var error = new StringWriter();
        var terminal = new Terminal(TextWriter.Null, error, IsInteractive: false, stop.Token);
        void Warn(string message)
        {
            terminal.Warn(message);
            stop.Cancel();
        }

        var model = FoodChain.Model(30_000_000);
        var options = new SweepOptions { Threads = 1, Warning = Warn };
        Assert.Throws<OperationCanceledException>(() =>
            terminal.Stages.Run(progress => Sweep.Run(model, scratch["map.parquet"], options, progress, stop.Token)));
        Assert.Matches(@"Estimate: about \d+ years to go. The map will take about [\d.]+ PB", error.ToString());
        Assert.Matches(@"needs about [\d.]+ PB more in .* free", error.ToString());
    }
}
