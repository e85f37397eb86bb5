using System.CommandLine;
using EcoEpiGpu.Sweeps.Cluster;

namespace EcoEpiGpu.Cli.Options;

/// <summary>The options that say what to ask Slurm for.</summary>
internal sealed class ClusterOptions(Command command)
{
    private readonly Option<int?> shards =
        command.WithValue<int?>("--shards", "N", "How many tasks. The default is as before, or else 16.");

    private readonly Option<int?> atOnce = command.WithValue<int?>("--at-once", "N", "Run no more tasks than this at a time.");

    private readonly Option<int?> arraySize =
        command.WithValue<int?>("--array-size", "N", "The most tasks in one job array. The default is what the cluster allows.");

    private readonly Option<string> partition = command.WithValue<string>("--partition", "name", "The partition.");
    private readonly Option<string> account = command.WithValue<string>("--account", "name", "The account to charge.");
    private readonly Option<string> time = command.WithValue<string>("--time", "limit", "The time limit of each task, such as 12:00:00.");
    private readonly Option<int?> cpus = command.WithValue<int?>("--cpus", "N", "Cores for each task. It uses all that it is given.");

    private readonly Option<string> gpus = command.WithValue<string>(
        "--gpus", "[type:]N", $"GPUs for each task. Implies --device gpu, and {SlurmOptions.CoresPerGpu} cores for each GPU.");

    private readonly Option<string> memory = command.WithValue<string>("--mem", "size", "Memory for each task, such as 2G.");

    private readonly Option<string[]> sbatch =
        command.WithValue<string[]>("--sbatch", "name[=value]", "Any other long option of sbatch, such as qos=long. Repeatable.");

    private readonly Option<string[]> mergeSbatch =
        command.WithValue<string[]>("--merge-sbatch", "name[=value]", "The same, for the merge job alone. Repeatable.");

    public SlurmOptions Read(ParseResult parsed, int? threads)
    {
        if (parsed.GetValue(cpus) is < 1 and var cores)
            throw new InputException($"--cpus must be at least 1, not {cores}.");
        (string Name, object? Value)[] named =
        [
            ("partition", parsed.GetValue(partition)),
            ("account", parsed.GetValue(account)),
            ("time", parsed.GetValue(time)),
            ("cpus-per-task", parsed.GetValue(cpus) ?? threads),
            // Every cluster with GPUs takes --gres; --gpus needs a particular plugin.
            ("gres", parsed.GetValue(gpus) is { } count ? GpuRequest.Gres(count) : null),
            ("mem", parsed.GetValue(memory)),
        ];
        var given = named.Where(option => option.Value is not null).Select(option => $"{option.Name}={option.Value}");
        return new SlurmOptions
        {
            Shards = parsed.GetValue(shards),
            AtOnce = parsed.GetValue(atOnce),
            ArraySize = parsed.GetValue(arraySize),
            Sbatch = [.. given, .. parsed.GetValue(sbatch) ?? []],
            MergeSbatch = parsed.GetValue(mergeSbatch) ?? [],
        };
    }
}
