using System.Globalization;
using System.Text.RegularExpressions;

namespace EcoEpiGpu.Sweeps.Cluster;

/// <summary>How much a cluster takes.</summary>
/// <param name="ArrayTasks">The most tasks in one array, when they are numbered from 1.</param>
/// <param name="Jobs">The most jobs that it holds at once. Each task is one.</param>
internal sealed record SlurmLimits(int ArrayTasks, int Jobs)
{
    /// <summary>The defaults in slurm.conf(5): MaxArraySize=1001 and MaxJobCount=10000.</summary>
    public static SlurmLimits Usual { get; } = new(1000, 10_000);

    /// <summary>Whether the cluster itself gave them.</summary>
    public bool IsKnown { get; private init; }

    /// <summary>From what <c>scontrol show config</c> prints. Anything else gives the usual ones.</summary>
    public static SlurmLimits Parse(string configuration)
    {
        int? Setting(string name) =>
            Regex.Match(configuration, $@"\b{name} *= *([0-9]+)", RegexOptions.IgnoreCase) is { Success: true } match
            && int.TryParse(match.Groups[1].Value, CultureInfo.InvariantCulture, out int value) ? value : null;

        // MaxArraySize is one more than the largest index, and max_array_tasks bounds the count.
        return (Setting("MaxArraySize"), Setting("MaxJobCount")) is ({ } size, { } jobs)
            ? new(Math.Min(size - 1, Setting("max_array_tasks") ?? size), jobs) { IsKnown = true }
            : Usual;
    }
}
