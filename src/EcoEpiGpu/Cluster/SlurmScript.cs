namespace EcoEpiGpu.Cluster;

/// <summary>The shell script that submits a sweep. What <c>--dry-run</c> prints is exactly what is run.</summary>
/// <param name="plan">What is left to do.</param>
/// <param name="tool">The words that start <c>ecoepi</c> on a node.</param>
/// <param name="plot">Whether the merge job draws the picture.</param>
internal sealed class SlurmScript(Submission plan, IReadOnlyList<string> tool, bool plot)
{
    private Model Model => plan.Header.Model;

    /// <summary>A copy that refers to no other file, so that editing the model cannot change the tasks still queued.</summary>
    private string SweepFile => Path.Combine(plan.JobFolder, $"{Model.Name}.toml");

    private string[] Force => plan.Options.Force ? ["--force"] : [];

    /// <summary>Run, it prints the numbers of the jobs: the array, if any shard is missing, then the merge.</summary>
    public string Text() => Lines(
    [
        "#!/bin/sh",
        "# Submits a sweep to Slurm: a job array for the shards that are missing, then a job that merges them.",
        "set -eu",
        $"mkdir -p {Shell.Quote(plan.JobFolder)}",
        $"cd {Shell.Quote(plan.JobFolder)}",
        .. plan.Obsolete.Select(file => $"rm -f {Shell.Quote(file)}"),
        .. plan.Missing == "" ? MergeAlone() : ArrayThenMerge(),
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

    private string[] ArrayThenMerge() =>
    [
        "", Shell.WriteFile(SweepFile, Model.ToToml()),
        "", Shell.WriteFile("shard.sh", ShardJob()),
        "", Shell.WriteFile("merge.sh", MergeJob()),
        "",
        "array=$(sbatch --parsable shard.sh)",
        "array=${array%%;*}",
        "merge=$(sbatch --parsable --dependency=\"afterok:$array\" --kill-on-invalid-dep=yes merge.sh) || { scancel \"$array\"; exit 1; }",
        $"echo \"$array ${{merge%%;*}}\" | tee {Submission.JobsFile}",
    ];

    private string[] MergeAlone() =>
    [
        "", Shell.WriteFile("merge.sh", MergeJob()),
        "",
        "merge=$(sbatch --parsable merge.sh)",
        $"echo \"${{merge%%;*}}\" | tee {Submission.JobsFile}",
    ];

    private string ShardJob()
    {
        var options = plan.Options;
        string[] sweep =
        [
            .. tool, "sweep", SweepFile, "-o", plan.Folder,
            "--device", options.Device, "--precision", options.SinglePrecision ? "single" : "double", .. Force,
        ];
        // Not every cluster confines a task to the cores that it was given.
        string threads = options.Threads is null ? "\"$SLURM_CPUS_ON_NODE\"" : $"{options.ThreadCount}";
        (string, string?) array = ("array", plan.Missing + (plan.Slurm.AtOnce is { } most ? $"%{most}" : ""));
        return Batch(
            [.. Common($"ecoepi-{Model.Name}", "shard-%a.log"), array, .. plan.Slurm.OfShards],
            $"{Shell.Command(sweep)} --threads {threads} --shard \"$SLURM_ARRAY_TASK_ID/{plan.Shards}\"");
    }

    private string MergeJob() => Batch(
        [.. Common($"ecoepi-{Model.Name}-merge", "merge.log"), .. plan.Slurm.OfMerge],
        Shell.Command([.. tool, "merge", plan.Folder, "-o", plan.Map, .. Force, .. plot ? Array.Empty<string>() : ["--no-plot"]]));

    private (string, string?)[] Common(string name, string log) =>
        [("job-name", name), ("output", LogPattern(log)), ("open-mode", "append"), ("requeue", null)];

    // Slurm expands '%' in the whole path, even of a relative log. A backslash anywhere turns that off, and tasks then share a log.
    private string LogPattern(string log) => plan.JobFolder.Contains('\\')
        ? $"{plan.JobFolder.Replace(@"\", @"\\")}/{log.Replace("-%a", "")}"
        : $"{plan.JobFolder.Replace("%", "%%")}/{log}";
}
