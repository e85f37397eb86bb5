using EcoEpiGpu.Input;
using EcoEpiGpu.Storage.Maps;

namespace EcoEpiGpu.Sweeps.Cluster;

/// <summary>Some of a sweep's shards as one job array. Slurm bounds a task's index, so task i computes shard <c>Offset + i</c>.</summary>
/// <param name="Offset">A multiple of the arrays' size, so that a shard keeps its log when it is submitted again.</param>
/// <param name="Tasks">The indices, as in <c>2,5-9</c>.</param>
internal sealed record JobArray(int Offset, string Tasks)
{
    /// <summary>At the usual size these are a million jobs, and slurm.conf(5) expects trouble from a few hundred thousand.</summary>
    private const int MostArrays = 1000;

    /// <summary>The shards, written as the indices are.</summary>
    public string Shards => string.Join(',', Tasks.Split(',').Select(range =>
        string.Join('-', range.Split('-').Select(index => Offset + int.Parse(index, provider: null)))));

    /// <summary>The arrays for the shards that are missing.</summary>
    /// <exception cref="InputException">The cluster cannot take them.</exception>
    public static IReadOnlyList<JobArray> For(Submission plan, SlurmLimits limits)
    {
        int tasks = plan.MissingCount, size = plan.Slurm.ArraySize ?? limits.ArrayTasks;
        if (tasks == 0)
            return [];
        if (size < 1)
            throw new InputException("this cluster's MaxArraySize allows no job arrays. Submit a sweep for each `shard` yourself.");
        if ((tasks - 1) / size >= MostArrays)
        {
            throw new InputException(
                $"{Numbers.Count(tasks)} shards would need more than {Numbers.Count(MostArrays)} job arrays. Ask for fewer with `shards`.");
        }
        RequireRoom(tasks + 1, limits, plan.Options.Warning);

        var finished = plan.Finished.ToLookup(number => (number - 1) / size * size);
        return
        [
            .. from block in Enumerable.Range(0, ((plan.Shards - 1) / size) + 1)
               let offset = block * size
               let missing = ShardFolder.Missing(finished[offset].Select(number => number - offset), Math.Min(size, plan.Shards - offset))
               where missing != ""
               select new JobArray(offset, missing),
        ];
    }

    private static void RequireRoom(int jobs, SlurmLimits limits, Action<string>? warn)
    {
        if (jobs <= limits.Jobs)
            return;
        string excess = $"the shards and the merge are {Numbers.Count(jobs)} jobs, and {(limits.IsKnown ? "this" : "by default a")} "
            + $"cluster holds {Numbers.Count(limits.Jobs)} (MaxJobCount). Ask for fewer with `shards`.";
        if (limits.IsKnown)
            throw new InputException(excess);
        warn?.Invoke(excess);
    }
}
