using System.Runtime.Versioning;
using System.Text.Json.Nodes;
using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Support.MapFiles;

namespace EcoEpiGpu.Tests.Sweeps.Cluster;

[SupportedOSPlatform("linux")]
[Trait("Tier", "Slow")]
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
        string array = (string)first["array_jobs"][0];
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
        slurm.Run("scontrol", "release", $"{second["array_jobs"][0]},{second["merge_job"]}");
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

    [SkippableFact]
    public void Shards_beyond_MaxArraySize_go_in_several_arrays_and_a_task_without_its_gpu_fails()
    {
        OneNodeSlurm.Require();
        using var scratch = new Scratch();
        using var slurm = new OneNodeSlurm();
        slurm.Start(cores: 5, "MaxArraySize=3");

        string file = FoodChain.File(scratch), map = scratch["map.parquet"];
        void Compute(params int[] shards) =>
            Array.ForEach(shards, number => Swept(FoodChain.Model(), map, new() { Shard = new(number, 6) }));
        Ecoepi Submit(params string[] more) =>
            slurm.Run([.. Child.Tool, "submit", file, "-o", map, "--partition", "main", "--no-plot", .. more]);
        string Log(string name) => File.ReadAllText(Path.Combine(scratch["map.shards"], "_slurm", $"{name}.log"));
        string Job(string number) => slurm.Run("scontrol", "show", "job", number).Out;

        // Two tasks are few enough for one array, but 6 is too large an index.
        Compute(1, 3, 4, 5);
        AssertRefused(Submit("--array-size", "6"), "Invalid job array", "--array-size");
        // Slurm takes the arrays, though no node has two GPUs, and then refuses the merge.
        AssertRefused(
            Submit("--gpus", "2", "--sbatch", "hold", "--merge-sbatch", "partition=nowhere"), "even with fewer cores", "invalid partition");
        Assert.Equal("", slurm.Run("squeue", "--noheader", "--states=PENDING").Out);

        var onGpus = Submit("--gpus", "1", "--at-once", "1", "--sbatch", "hold", "--json");
        Assert.Contains("no place for a task with 8 cores, so each gets 4", onGpus.Error);
        var first = onGpus.Json;
        string[] arrays = [.. first["array_jobs"].AsArray().Select(job => (string)job)];
        string merge = (string)first["merge_job"];
        Assert.Equal(2, arrays.Length);
        Assert.Matches($"(?s)Dependency=afterany:{arrays[0]}_.*CPUs/Task=4 .*gpu:1", Job(arrays[1]));
        Assert.Matches($"(?s)Dependency=afterok:{arrays[0]}_.*afterok:{arrays[1]}_.*CPUs/Task=1 ", Job(merge));
        Assert.DoesNotContain("gres", Job(merge));
        AssertRefused(Submit(), $"scancel {arrays[0]} {arrays[1]} {merge}");

        slurm.Run("scontrol", "release", string.Join(',', [.. arrays, merge]));
        slurm.WaitUntilIdle();
        Assert.All(arrays, array => Assert.Matches("(?s)JobState=FAILED.*ExitCode=2:0", Job(array)));
        Assert.All(["shard-2", "shard-4+2"], name => Assert.Contains("error: a GPU was asked for", Log(name)));
        Assert.Contains("JobState=CANCELLED", Job(merge));

        Assert.Matches(@"^Job \d+ computes shards 2 of 6.\nJob \d+ computes shards 6 of 6.\nJob \d+ merges", Submit().Out);
        slurm.WaitUntilIdle();
        Assert.Contains("shard-6-of-6", Log("shard-4+2"));
        AssertSameRows(Swept(FoodChain.Model(), scratch["unbroken.parquet"]), map);
    }
}
