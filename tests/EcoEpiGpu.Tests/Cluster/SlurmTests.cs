using System.Runtime.Versioning;
using System.Text.Json.Nodes;
using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Support.MapFiles;

namespace EcoEpiGpu.Tests.Cluster;

[SupportedOSPlatform("linux")]
public sealed class SlurmTests
{
    /// <summary>All that a shell or sbatch might take for something other than text.</summary>
    private const string Awkward = "it's \"λ\" $HOME `id` $(id) #1 %j; a&b";

    [SkippableFact]
    public void A_requeued_task_resumes_and_a_second_submission_runs_only_what_is_missing()
    {
        OneNodeSlurm.Require();
        using var scratch = new Scratch();
        using var slurm = new OneNodeSlurm();
        slurm.Start();

        // The reference path is slow enough to be caught in the middle of a small shard.
        string file = scratch.Write($"{Awkward}.toml", FoodChain.Toml(60));
        string map = scratch[$"{Awkward}.parquet"], shards = scratch[$"{Awkward}.shards"];
        string Log(string name) => File.ReadAllText(Path.Combine(shards, "_slurm", $"{name}.log"));
        Ecoepi Submit(string partition) => slurm.Run(
        [
            .. Child.Tool, "submit", file, "-o", map, "--shards", "2", "--device", "reference", "--no-plot", "--json",
            "--partition", partition, "--time", "10", "--sbatch", $@"comment={Awkward}\", "--sbatch", "hold",
        ]);
        JsonNode Submitted()
        {
            var run = Submit("main");
            Assert.True(run.Status == 0, run.Error);
            return run.Json;
        }

        AssertRefused(Submit("nowhere"), "invalid partition");
        var first = Submitted();
        string array = (string)first["array_job"];
        string job = slurm.Run("scontrol", "show", "job", array).Out;
        Assert.Contains($"JobName=ecoepi-{Awkward}\n", job);
        Assert.Contains($@"Comment={Awkward}\", job);
        AssertRefused(Submit("main"), "still queued", $"scancel {array}");

        // The second task is lost, and the first is requeued as soon as it has saved something.
        slurm.Run("scancel", $"{array}_2");
        slurm.Run("scontrol", "release", $"{array}_1,{first["merge_job"]}");
        Child.WaitUntil(() => Size(Path.Combine(shards, "_shard-1-of-2.parquet.checkpoint")) > 2000, () => slurm.Logs, 10);
        Assert.Equal(0, slurm.Run("scontrol", "requeue", $"{array}_1").Status);
        slurm.WaitUntilIdle();
        string requeued = Log("shard-1");
        Assert.Matches("(?s)REQUEUE.*Resuming from the checkpoint.*Wrote", requeued);
        Assert.False(File.Exists(map));

        var second = Submitted();
        Assert.Equal("2", (string)second["missing"]);
        slurm.Run("scontrol", "release", $"{second["array_job"]},{second["merge_job"]}");
        slurm.WaitUntilIdle();
        Assert.Contains("Wrote", Log("merge"));
        Assert.Equal(requeued, Log("shard-1"));

        string unbroken = scratch["unbroken.parquet"];
        Ecoepi.Succeeds("sweep", file, "--device", "reference", "--no-plot", "-o", unbroken);
        AssertSameRows(unbroken, map);
        Assert.Equal(Awkward, Metadata(map)["ecoepi.name"]);
        AssertSameTable(Sql(unbroken), $"read_parquet({Sql(shards)})");

        // Slurm reads a log's path by other rules when there is a backslash in it.
        string odd = Directory.CreateDirectory(scratch[@"back\slash %j"]).FullName;
        Swept(FoodChain.Model(), Path.Combine(odd, "map.parquet"), new() { Shard = new(1, 1) });
        slurm.Run(
            [.. Child.Tool, "submit", FoodChain.File(scratch), "-o", Path.Combine(odd, "map.parquet"), "--partition", "main", "--no-plot"]);
        slurm.WaitUntilIdle();
        Assert.Contains("Wrote", File.ReadAllText(Path.Combine(odd, "map.shards", "_slurm", "merge.log")));
    }
}
