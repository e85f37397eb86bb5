using System.Text.RegularExpressions;

namespace EcoEpiGpu.Sweeps.Cluster;

/// <summary>What to ask Slurm for. Null leaves it to the cluster.</summary>
internal sealed partial record SlurmOptions
{
    /// <summary>A GPU is fed by 2 to 16 workers. Half the most, because many nodes have fewer than 16 cores to a GPU.</summary>
    public const int CoresPerGpu = 8;

    /// <summary>Options that would make the job something other than one task for each shard.</summary>
    private static readonly string[] Reserved = ["array", "wrap", "test-only"];

    /// <summary>Beginnings of the options that size a task. The merge job needs no GPU and few cores.</summary>
    private static readonly string[] ForShardsOnly = ["gres", "gpu", "cpus-per-", "mincpus", "mem-per-gpu", "exclusive", "dependency"];

    /// <summary>Null keeps the number of an earlier submission, or else takes a default.</summary>
    public int? Shards { get; init; }

    /// <summary>How many tasks may run at once.</summary>
    public int? AtOnce { get; init; }

    /// <summary>The most tasks in one job array.</summary>
    public int? ArraySize { get; init; }

    /// <summary>Options of sbatch, as <c>--name</c> or <c>--name=value</c>. Later ones win.</summary>
    public IReadOnlyList<string> Sbatch { get; init; } = [];

    /// <summary>More of them, for the merge job alone.</summary>
    public IReadOnlyList<string> MergeSbatch { get; init; } = [];

    public bool HasGpus => GpuRequest.Count(Given) > 0;

    /// <summary>The cores that a task asks for on behalf of its GPUs, if no option says how many. Slurm's own default is one.</summary>
    public long? ImpliedCores => HasGpus && !Given.Any(SetsCores) ? CoresPerGpu * GpuRequest.Count(Given) : null;

    public IEnumerable<(string Name, string? Value)> OfShards
    {
        get
        {
            List<(string, string?)> options = [.. Given];
            if (GpuRequest.JoinedGres(Given) is { } gres)
                options.Add(("gres", gres));
            if (ImpliedCores is { } cores)
                options.Add(("cpus-per-task", $"{cores}"));
            return options;
        }
    }

    public IEnumerable<(string Name, string? Value)> OfMerge => Given
        .Where(option => !ForShardsOnly.Any(prefix => option.Name.StartsWith(prefix, StringComparison.Ordinal)))
        .Concat(MergeSbatch.Select(Parse));

    private IEnumerable<(string Name, string? Value)> Given => Sbatch.Select(Parse);

    // With a value, --exclusive still shares the node's cores.
    private static bool SetsCores((string Name, string? Value) option) =>
        option is ("cpus-per-task" or "cpus-per-gpu" or "mincpus", _) or ("exclusive", null);

    private static (string Name, string? Value) Parse(string option)
    {
        if (LongOption().Match(option) is not { Success: true, Groups: [_, var name, var value] })
        {
            throw new InputException(
                $"'{option}' is not an option for sbatch. Give one at a time, in its long form, as in `sbatch` qos=long.");
        }
        return Reserved.Contains(name.Value)
            ? throw new InputException($"sbatch's --{name} cannot be used here. See `shards`, `at-once` and `dry-run`.")
            : (name.Value, value.Success ? value.Value : null);
    }

    [GeneratedRegex(@"^(?:--)?([a-z][a-z0-9-]+)(?:=(.*))?\z", RegexOptions.Singleline)]
    private static partial Regex LongOption();
}
