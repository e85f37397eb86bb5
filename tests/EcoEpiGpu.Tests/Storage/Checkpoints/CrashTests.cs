using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Support.MapFiles;

namespace EcoEpiGpu.Tests.Storage.Checkpoints;

/// <summary>Real processes, real signals and real failing writes.</summary>
public sealed class CrashTests(CrashTests.Unbroken unbroken) : IClassFixture<CrashTests.Unbroken>, IDisposable
{
    /// <summary>Enough for a dozen chunks, and for a checkpoint of more than a megabyte.</summary>
    private const int Points = 200;

    private readonly Scratch scratch = new();

    private string Map => scratch["map.parquet"];

    private string Saved => CheckpointPath.For(Map);

    private string[] Command => ["sweep", unbroken.File, "--device", "cpu", "--threads", "1", "--no-plot", "--json", "-o", Map];

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void A_process_killed_at_random_moments_resumes_to_the_same_rows()
    {
        var random = new Random(11);
        void KillWhen(Func<bool> due)
        {
            using var run = new Child([.. Child.Tool, .. Command]);
            Child.WaitUntil(() => run.HasExited || due(), () => "the sweep made no progress");
            Thread.Sleep(random.Next(20));
            run.Kill();
            run.Wait();
            if (File.Exists(Map))
                AssertSameRows(unbroken.Map, Map);
        }

        // As it starts, three times as it computes, and as it ends.
        KillWhen(() => File.Exists(Saved));
        int midway = 0;
        for (int kill = 0; kill < 3; kill++)
        {
            long size = Size(Saved) + random.Next(1000, 100_000);
            KillWhen(() => Size(Saved) > size);
            midway += Size(Saved) > size ? 1 : 0;
        }
        Assert.NotEqual(0, midway);
        KillWhen(() => Size(Saved) > 0.98 * Size(unbroken.Map));
        AssertFinishes();
    }

    [SkippableFact]
    public void A_second_process_is_turned_away_and_signals_stop_the_first_cleanly()
    {
        Prerequisite.Require(OperatingSystem.IsLinux(), "Linux's signals");
        foreach (var signal in new[] { Signal.Interrupt, Signal.Terminate })
        {
            long size = Size(Saved) + 1000;
            // A shell starts background jobs with Ctrl-C ignored, and children inherit that.
            using var run = new Child(["env", "--default-signal=INT", .. Child.Tool, .. Command]);
            Child.WaitUntil(() => run.HasExited || Size(Saved) > size, () => "the sweep made no progress");
            run.Send(Signal.Stop);
            AssertRefused(Ecoepi.Run(Command), "another run is writing");
            run.Send(signal);
            run.Send(Signal.Continue);
            var stopped = run.Wait();
            Assert.Equal(130, stopped.Status);
            Assert.Contains("cells are kept", stopped.Error);
            Assert.Equal(["map.parquet.checkpoint"], Names(scratch.Folder));
        }
        AssertFinishes();
    }

    [SkippableFact]
    public void Writes_that_fail_in_the_checkpoint_and_then_in_the_map_lose_nothing()
    {
        Prerequisite.Require(!OperatingSystem.IsWindows(), "ulimit");
        // The runtime's guard on executable memory is itself a large file.
        var environment = new Dictionary<string, string> { ["DOTNET_EnableWriteXorExecute"] = "0" };
        void FailAt(long bytes)
        {
            string limited = $"trap '' XFSZ; ulimit -f {bytes / 512}; exec \"$@\"";
            var run = Child.Run(["sh", "-c", limited, "sh", .. Child.Tool, .. Command], environment);
            Assert.Equal(1, run.Status);
            Assert.Contains("cells are kept", run.Error);
            Assert.Equal(["map.parquet.checkpoint"], Names(scratch.Folder));
        }

        FailAt(new Random(5).Next(100_000, 1_000_000));

        // A run that is stopped at the last moment shows where the map's footer ends.
        Assert.Throws<OperationCanceledException>(() => Sweep.Run(
            Model.Load(unbroken.File), Map, new(), null, CancellationToken.None, _ => throw new OperationCanceledException()));
        FailAt(Size(Saved) - 1000);
        Assert.Equal(Points * Points, AssertFinishes());
    }

    [SkippableFact]
    public void A_disk_that_fills_up_loses_nothing()
    {
        var run = SmallDisk.Run(scratch.Folder, Size(unbroken.Map) / 2, [.. Child.Tool, .. Command]);
        Assert.Equal(1, run.Status);
        Assert.Contains("No space left on device", run.Error);
        // All that is left is what the message says is kept.
        Assert.Contains($"cells are kept in {scratch[Assert.Single(Names(scratch.Folder))]}. ", run.Error);
        Assert.False(File.Exists(Map));
        Assert.NotEqual(0, AssertFinishes());
    }

    // Returns the cells that it did not have to compute.
    private long AssertFinishes()
    {
        bool hadCheckpoint = File.Exists(Saved);
        long resumed = (long)Ecoepi.Succeeds(Command).Json["resumed"];
        Assert.Equal(hadCheckpoint, resumed > 0);
        AssertSameRows(unbroken.Map, Map);
        Assert.Equal(["map.parquet"], Names(scratch.Folder));
        return resumed;
    }

    public sealed class Unbroken : IDisposable
    {
        private readonly Scratch scratch = new();

        public Unbroken()
        {
            File = FoodChain.File(scratch, Points);
            Map = Swept(Model.Load(File), scratch["unbroken.parquet"]);
        }

        public string File { get; }

        public string Map { get; }

        public void Dispose() => scratch.Dispose();
    }
}
