using System.Diagnostics;
using System.Text;

namespace EcoEpiGpu.Sweeps.Cluster;

/// <summary>The numbers that Slurm gave a sweep's jobs. There is no array if no shard was missing.</summary>
internal sealed record SlurmJobs(IReadOnlyList<string> Arrays, string Merge);

/// <summary>Talks to Slurm, through its own commands.</summary>
internal static class Slurm
{
    /// <summary>The cluster's limits, or the usual ones if it does not tell.</summary>
    public static SlurmLimits Limits() =>
        Find("scontrol") is { } scontrol ? SlurmLimits.Parse(Run(scontrol, ["show", "config"], "").Output) : SlurmLimits.Usual;

    public static SlurmJobs Submit(Submission plan, string script, Action<string>? warn)
    {
        if (Find("sbatch") is null)
            throw new InputException("there is no sbatch here. Submit from a cluster's login node, or see the script with `dry-run`.");
        if (StillQueued(plan) is [_, ..] queued)
        {
            throw new InputException(
                $"the jobs last submitted for {plan.Map} are still queued or running. "
                + $"Wait for them, or end them: scancel {string.Join(' ', queued)}");
        }
        var (status, output, error) = Run("/bin/sh", ["-s"], script);
        if (status != 0)
            throw new InputException($"Slurm did not take the jobs. {error}{Hint(error)}");
        if (error != "")
            warn?.Invoke(error);
        return Words(output) switch
        {
            [.. var arrays, var merge] => new SlurmJobs(arrays, merge),
            _ => throw new InvalidOperationException($"sbatch gave no job number, but: {output}"),
        };
    }

    private static string Hint(string error) =>
        error.Contains("job array", StringComparison.Ordinal) ? "\nA lower `array-size` makes smaller arrays." : "";

    private static string[] StillQueued(Submission plan)
    {
        string jobs = Path.Combine(plan.JobFolder, Submission.JobsFile);
        if (!File.Exists(jobs) || Find("squeue") is not { } squeue)
            return [];
        // Asking for the jobs by number fails once Slurm has forgotten them.
        string queued = Run(squeue, ["--noheader", "--format=%F", $"--user={Environment.UserName}"], "").Output;
        return [.. Words(File.ReadAllText(jobs)).Intersect(Words(queued))];
    }

    private static string[] Words(string text) => text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    private static string? Find(string program) => (Environment.GetEnvironmentVariable("PATH") ?? "")
        .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
        .Select(folder => Path.Combine(folder, program))
        .FirstOrDefault(File.Exists);

    private static (int Status, string Output, string Error) Run(string program, string[] arguments, string input)
    {
        using var process = Process.Start(new ProcessStartInfo(program, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardInputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false),
        }) ?? throw new InvalidOperationException($"cannot start {program}.");
        Task<string> output = process.StandardOutput.ReadToEndAsync(), error = process.StandardError.ReadToEndAsync();
        using (var stdin = process.StandardInput)
            stdin.Write(input);
        process.WaitForExit();
        return (process.ExitCode, output.Result, error.Result.Trim());
    }
}
