using EcoEpiGpu.Input;

namespace EcoEpiGpu.Sweeps.Cluster;

/// <summary>The shell script that submits a sweep. <c>--dry-run</c> prints it instead of running it.</summary>
/// <param name="plan">What is left to do.</param>
/// <param name="arrays">The shards that are missing.</param>
/// <param name="tool">The words that start <c>ecoepi</c> on a node.</param>
/// <param name="plot">Whether the merge job draws the picture.</param>
internal sealed class SlurmScript(Submission plan, IReadOnlyList<JobArray> arrays, IReadOnlyList<string> tool, bool plot)
{
    /// <summary>Cores for each GPU, to try in turn on nodes that lack <see cref="SlurmOptions.CoresPerGpu"/>.</summary>
    private static readonly int[] FewerCores = [6, 4, 2, 1];

    private Model Model => plan.Header.Model;

    /// <summary>A copy that refers to no other file, so that editing the model cannot change the tasks still queued.</summary>
    private string SweepFile => Path.Combine(plan.JobFolder, $"{Model.Name}.toml");

    private string[] Force => plan.Options.Force ? ["--force"] : [];

    private string Sbatch => plan.Slurm.ImpliedCores is null ? "sbatch --parsable" : "sbatch --parsable $cores";

    /// <summary>Run, it prints the numbers of the jobs: the arrays, if any shard is missing, then the merge.</summary>
    public string Text() => Lines(
    [
        "#!/bin/sh",
        "# Submits a sweep to Slurm: job arrays for the shards that are missing, then a job that merges them.",
        "set -eu",
        $"mkdir -p {Shell.Quote(plan.JobFolder)}",
        $"cd {Shell.Quote(plan.JobFolder)}",
        .. plan.Obsolete.Select(file => $"rm -f {Shell.Quote(file)}"),
        .. arrays.Count == 0 ? MergeAlone() : ArraysThenMerge(),
    ]);

    private static string Lines(IEnumerable<string> lines) => string.Concat(lines.Select(line => line + "\n"));

    private static string Batch(IEnumerable<(string Name, string? Value)> options, string command) =>
        Lines(["#!/bin/sh", .. options.Select(Directive), $"exec {command}"]);

    // sbatch reads these lines itself. It knows double quotes and backslashes, expands nothing, and stops at the line's end.
    private static string Directive((string Name, string? Value) option) => $"#SBATCH --{option.Name}" + option.Value switch
    {
        null => "",
        var value when value.Any(char.IsControl) =>
            throw new InputException($"the value for sbatch's --{option.Name} has a control character."),
        var value when Shell.IsPlain(value) => $"={value}",
        var value => $"=\"{value.Replace(@"\", @"\\").Replace("\"", "\\\"")}\"",
    };

    private static string FileOf(JobArray array) => array.Offset == 0 ? "shard.sh" : $"shard-{array.Offset}+.sh";

    private string[] ArraysThenMerge() =>
    [
        "", Shell.WriteFile(SweepFile, Model.ToToml()),
        .. arrays.SelectMany(array => new[] { "", Shell.WriteFile(FileOf(array), ShardJob(array)) }),
        "", Shell.WriteFile("merge.sh", MergeJob()),
        "",
        .. plan.Slurm.ImpliedCores is { } cores ? FitCores(cores) : [],
        "# $array holds the numbers of the arrays, joined by colons. If Slurm refuses a job, none is left in the queue.",
        "abandon() { scancel $(echo \"$array\" | tr : ' '); exit 1; }",
        $"array=$({Sbatch} {FileOf(arrays[0])})",
        "array=${array%%;*}",
        .. arrays.Skip(1).SelectMany(array => new[]
        {
            $"next=$({Sbatch} {InTurn()}{FileOf(array)}) || abandon",
            "array=$array:${next%%;*}",
        }),
        "merge=$(sbatch --parsable --dependency=\"afterok:$array\" --kill-on-invalid-dep=yes merge.sh) || abandon",
        $"echo \"$array ${{merge%%;*}}\" | tr : ' ' | tee {Submission.JobsFile}",
    ];

    // If no number fits, the cores are not the trouble. sbatch may take the job all the same, so the trial's complaint is passed on.
    private string[] FitCores(long cores) =>
    [
        "# Slurm may queue a task for ever if no node has the cores for it.",
        $"fits() {{ why=$(sbatch --test-only \"$@\" {FileOf(arrays[0])} 2>&1); }}",
        "cores=",
        "if ! fits; then",
        $"  for n in {string.Join(' ', FewerCores.Select(each => each * cores / SlurmOptions.CoresPerGpu))}; do",
        "    fits --cpus-per-task=$n || continue",
        "    cores=--cpus-per-task=$n",
        $"    echo \"Slurm has no place for a task with {cores} cores, so each gets $n. --cpus chooses the number.\" >&2",
        "    break",
        "  done",
        "  [ -n \"$cores\" ] || echo \"Slurm has no place for a task, even with fewer cores: $why\" >&2",
        "fi",
        "",
    ];

    // Slurm limits the running tasks of each array separately, so under --at-once an array waits for those before it.
    private string InTurn()
    {
        if (!(plan.Slurm.AtOnce < plan.MissingCount))
            return "";
        // This replaces the user's own dependency, so it repeats it. One with alternatives ('?') cannot be joined to another.
        string? own = plan.Slurm.OfShards.LastOrDefault(option => option.Name == "dependency").Value;
        return $"--dependency=\"afterany:$array\"{(own is null or "" || own.Contains('?') ? "" : Shell.Quote($",{own}"))} ";
    }

    private string[] MergeAlone() =>
    [
        "", Shell.WriteFile("merge.sh", MergeJob()),
        "",
        "merge=$(sbatch --parsable merge.sh)",
        $"echo \"${{merge%%;*}}\" | tee {Submission.JobsFile}",
    ];

    private string ShardJob(JobArray array)
    {
        var options = plan.Options;
        string[] sweep =
        [
            .. tool, "sweep", SweepFile, "-o", plan.Folder,
            "--device", options.Device, "--precision", options.SinglePrecision ? "single" : "double", .. Force,
        ];
        // Not every cluster confines a task to the cores that it was given.
        string threads = options.Threads is null ? "\"$SLURM_CPUS_ON_NODE\"" : $"{options.ThreadCount}";
        (string, string?) tasks = ("array", array.Tasks + (plan.Slurm.AtOnce is { } most ? $"%{most}" : ""));
        var (log, number) = array.Offset == 0
            ? ("shard-%a.log", "$SLURM_ARRAY_TASK_ID")
            : ($"shard-{array.Offset}+%a.log", $"$(({array.Offset} + SLURM_ARRAY_TASK_ID))");
        return Batch(
            [.. Common($"ecoepi-{Model.Name}", log), tasks, .. plan.Slurm.OfShards],
            $"{Shell.Command(sweep)} --threads {threads} --shard \"{number}/{plan.Shards}\"");
    }

    private string MergeJob() => Batch(
        [.. Common($"ecoepi-{Model.Name}-merge", "merge.log"), .. plan.Slurm.OfMerge],
        Shell.Command([.. tool, "merge", plan.Folder, "-o", plan.Map, .. Force, .. plot ? Array.Empty<string>() : ["--no-plot"]]));

    private (string, string?)[] Common(string name, string log) =>
        [("job-name", name), ("output", LogPattern(log)), ("open-mode", "append"), ("requeue", null)];

    // Slurm expands '%' in the whole path, even of a relative log. A backslash anywhere turns that off, and tasks then share a log.
    private string LogPattern(string log) => plan.JobFolder.Contains('\\')
        ? $"{plan.JobFolder.Replace(@"\", @"\\")}/{log.Replace("-%a", "").Replace("%a", "")}"
        : $"{plan.JobFolder.Replace("%", "%%")}/{log}";
}
