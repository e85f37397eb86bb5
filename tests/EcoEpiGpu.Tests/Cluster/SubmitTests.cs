using EcoEpiGpu.Checkpoints;
using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Support.MapFiles;

namespace EcoEpiGpu.Tests.Cluster;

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
        string[] Directives(string job) =>
            script.Split($"cat > {job}")[1].Split("\nexec")[0].Split("\n#SBATCH --")[1..];

        Assert.Equal(
            ["array=1-40%5", "partition=gpu", "time=2:00:00", "cpus-per-task=8", "gres=gpu:a100:2", "mem=2G", "qos=long", "exclusive"],
            Directives("shard.sh")[4..]);
        Assert.Equal(["requeue", "partition=gpu", "time=2:00:00", "mem=2G", "qos=long", "partition=short"], Directives("merge.sh")[3..]);
        Assert.Contains("--device cuda", script);
        Assert.Contains("--dependency=\"afterok:$array\"", script);
        Assert.Equal(["chain.toml"], Names(scratch.Folder));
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
    public void A_bad_option_is_refused(string option, string value, string complaint) => AssertRefused(DryRun(option, value), complaint);

    private void Compute(params int[] shards) =>
        Array.ForEach(shards, number => Swept(FoodChain.Model(), scratch["map.parquet"], new() { Shard = new(number, 5) }));

    private Ecoepi DryRun(params string[] more) =>
        Ecoepi.Run(["submit", FoodChain.File(scratch), "-o", scratch["map.parquet"], "--dry-run", .. more]);
}
