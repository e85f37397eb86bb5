using EcoEpiGpu.Storage.Checkpoints;
using EcoEpiGpu.Sweeps.Cluster;
using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Support.MapFiles;

namespace EcoEpiGpu.Tests.Sweeps.Cluster;

/// <summary>What would be submitted. Every run here is a dry one.</summary>
public sealed class SubmitTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void A_dry_run_prints_the_script_and_changes_nothing()
    {
        string script = DryRun(
            "--shards", "40", "--at-once", "5", "--partition", "gpu", "--time", "2:00:00", "--gpus", "a100:2", "--cpus", "8", "--mem", "2G",
            "--device", "cuda", "--sbatch", "qos=long", "--sbatch", "--exclusive", "--merge-sbatch", "partition=short").Out;

        Assert.Equal(
            ["array=1-40%5", "partition=gpu", "time=2:00:00", "cpus-per-task=8", "gres=gpu:a100:2", "mem=2G", "qos=long", "exclusive"],
            Directives(script, "shard.sh")[4..]);
        Assert.Equal(
            ["requeue", "partition=gpu", "time=2:00:00", "mem=2G", "qos=long", "partition=short"], Directives(script, "merge.sh")[3..]);
        Assert.Contains("--device cuda", script);
        Assert.Contains("--dependency=\"afterok:$array\"", script);
        Assert.Equal(["chain.toml"], Names(scratch.Folder));
    }

    [Theory]
    [InlineData("--gpus 1", "gres=gpu:1 cpus-per-task=8", "gpu")]
    [InlineData("--gpus a100:2", "gres=gpu:a100:2 cpus-per-task=16", "gpu")]
    [InlineData("--gpus 1g.5gb", "gres=gpu:1g.5gb cpus-per-task=8", "gpu")]
    [InlineData("--gpus 1 --cpus 3", "cpus-per-task=3 gres=gpu:1", "gpu")]
    [InlineData("--gpus 1 --threads 3", "cpus-per-task=3 gres=gpu:1", "gpu")]
    [InlineData("--gpus 1 --sbatch cpus-per-gpu=4", "gres=gpu:1 cpus-per-gpu=4", "gpu")]
    [InlineData("--gpus 1 --sbatch mincpus=4", "gres=gpu:1 mincpus=4", "gpu")]
    [InlineData("--gpus 1 --sbatch exclusive", "gres=gpu:1 exclusive", "gpu")]
    [InlineData("--gpus 1 --device auto", "gres=gpu:1 cpus-per-task=8", "auto")]
    [InlineData("--gpus 1 --device opencl", "gres=gpu:1 cpus-per-task=8", "opencl")]
    [InlineData("--gpus 1 --sbatch gres=tmp:5", "gres=gpu:1 gres=tmp:5 gres=gpu:1,tmp:5 cpus-per-task=8", "gpu")]
    [InlineData("--sbatch gpus-per-node=v100:2,a100:1", "gpus-per-node=v100:2,a100:1 cpus-per-task=24", "gpu")]
    [InlineData("--sbatch gres=gpumem:5", "gres=gpumem:5", "auto")]
    [InlineData("--gpus a100:0", "", "auto")]
    public void Gpus_bring_cores_and_are_insisted_on_unless_an_option_says_otherwise(string options, string directives, string device)
    {
        string script = DryRun(options.Split(' ')).Out;

        Assert.Equal(directives, string.Join(' ', Directives(script, "shard.sh")[5..]));
        Assert.Contains($"--device {device} ", script);
        Assert.Equal(["requeue"], Directives(script, "merge.sh")[3..]);
    }

    [Theory]
    [InlineData(1000, "1-1000")]
    [InlineData(1001, "1-1000 1")]
    [InlineData(2500, "1-1000 1-1000 1-500")]
    public void No_index_is_beyond_the_usual_MaxArraySize(int shards, string arrays)
    {
        string file = FoodChain.File(scratch, 50);
        var run = Ecoepi.Succeeds("submit", file, "-o", scratch["map.parquet"], "--dry-run", "--shards", $"{shards}");

        Assert.Equal(arrays, string.Join(' ', run.Out.Split("--array=")[1..].Select(rest => rest.Split('\n')[0])));
        Assert.DoesNotContain("afterany", run.Out);
        Assert.Equal("", run.Error);
    }

    [Fact]
    public void Arrays_take_turns_only_if_they_could_exceed_the_limit_on_running_tasks()
    {
        string Script(int atOnce) => DryRun("--array-size", "8", "--at-once", $"{atOnce}", "--sbatch", "dependency=afterok:7").Out;

        Assert.Contains("--dependency=\"afterany:$array\",afterok:7 shard-8+.sh", Script(15));
        Assert.DoesNotContain("afterany", Script(16));
    }

    [Fact]
    public void A_clusters_own_limits_decide_the_arrays_or_refuse_them()
    {
        Compute(3, 4);
        var plan = new Submission(FoodChain.Model(), scratch["map.parquet"], new(), new());
        IReadOnlyList<JobArray> Arrays(int size, int jobs = 4, string scheduler = "(null)") => JobArray.For(
            plan, SlurmLimits.Parse($"MaxArraySize   = {size}\nMaxJobCount    = {jobs}\nSchedulerParameters = {scheduler}\n"));

        Assert.Equal([new(0, "1-2,5")], Arrays(6));
        Assert.Equal([new(0, "1-2"), new(4, "1")], Arrays(5));
        Assert.Equal([new(0, "1-2"), new(4, "1")], Arrays(1001, scheduler: "defer,max_array_tasks=2"));
        Assert.Contains("no job arrays", Assert.Throws<InputException>(() => Arrays(0)).Message);
        Assert.Contains("4 jobs, and this cluster holds 3", Assert.Throws<InputException>(() => Arrays(6, jobs: 3)).Message);
        Assert.Equal(SlurmLimits.Usual, SlurmLimits.Parse(""));
    }

    [Fact]
    public void More_jobs_than_a_cluster_usually_holds_are_warned_of()
    {
        Ecoepi Run(string shards) =>
            Ecoepi.Run("submit", FoodChain.File(scratch, 1001), "-o", scratch["map.parquet"], "--dry-run", "--shards", shards);

        Assert.Equal("", Run("9999").Error);
        Assert.Matches("^warning: .*MaxJobCount", Run("10000").Error);
        AssertRefused(Run("1000001"), "more than 1,000 job arrays");
    }

    [Fact]
    public void Only_what_is_missing_is_submitted()
    {
        Compute(2, 5);
        Assert.Contains("#SBATCH --array=1,3-4\n", DryRun().Out);
        Compute(1, 3, 4);
        Assert.DoesNotContain("--array", DryRun().Out);
        Assert.Contains("sbatch --parsable merge.sh", DryRun().Out);
        Ecoepi.Succeeds("merge", scratch["map.shards"], "--no-plot");
        Assert.True((bool)DryRun("--json").Json["finished"]);
    }

    [Fact]
    public void The_work_of_a_different_sweep_is_removed_only_with_force()
    {
        var header = FoodChain.Header() with { Shard = new(1, 5) };
        string shard = Path.Combine(Directory.CreateDirectory(scratch["map.shards"]).FullName, "shard-1-of-5.parquet");
        using (var checkpoint = new Checkpoint(shard, header, false, null, CancellationToken.None))
            checkpoint.Append(header, [new(0, 0, 1, new Verdict(Regime.Chaos))]);
        Assert.Equal("1-5", (string)DryRun("--json").Json["missing"]);
        AssertRefused(DryRun("--set", "a=2"), "checkpoint does not belong", "--force");

        Compute(2);
        AssertRefused(DryRun("--set", "a=2"), "shard-2-of-5.parquet does not belong", "it has `a = 1`");
        AssertRefused(DryRun("--shards", "6"), "for 5 shards, not 6");
        Assert.DoesNotContain("rm -f", DryRun("--force").Out);
        Assert.Matches(@"rm -f .*shard-2-of-5.*\nrm -f .*checkpoint(.|\n)*--array=1-5\n", DryRun("--set", "a=2", "--force").Out);
    }

    [Theory]
    [InlineData("--sbatch", "-p gpu", "long form")]
    [InlineData("--sbatch", "array=1-3", "--shards")]
    [InlineData("--partition", "gpu\ntouch oops", "control character")]
    [InlineData("--shards", "0", "number of shards")]
    [InlineData("--shards", "145", "more than the sweep has cells")]
    [InlineData("--device", "cuad", "unknown device")]
    [InlineData("--at-once", "0", "at least 1")]
    [InlineData("--array-size", "0", "at least 1")]
    [InlineData("--cpus", "0", "at least 1")]
    [InlineData("--gpus", "-1", "as in a100:2")]
    [InlineData("--gpus", "1.5", "as in a100:2")]
    [InlineData("--gpus", "2:a100", "as in a100:2")]
    [InlineData("--device", "gpu:0", "unknown device")]
    public void A_bad_option_is_refused(string option, string value, string complaint) => AssertRefused(DryRun(option, value), complaint);

    private static string[] Directives(string script, string job) =>
        script.Split($"cat > {job}")[1].Split("\nexec")[0].Split("\n#SBATCH --")[1..];

    private void Compute(params int[] shards) =>
        Array.ForEach(shards, number => Swept(FoodChain.Model(), scratch["map.parquet"], new() { Shard = new(number, 5) }));

    private Ecoepi DryRun(params string[] more) =>
        Ecoepi.Run(["submit", FoodChain.File(scratch), "-o", scratch["map.parquet"], "--dry-run", .. more]);
}
