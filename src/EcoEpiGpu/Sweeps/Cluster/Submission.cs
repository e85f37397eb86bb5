using EcoEpiGpu.Input;
using EcoEpiGpu.Storage.Checkpoints;
using EcoEpiGpu.Storage.Files;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Sweeps.Devices;

namespace EcoEpiGpu.Sweeps.Cluster;

/// <summary>What a cluster has left to do for a map, going by the files that earlier jobs left. Making one changes nothing.</summary>
internal sealed class Submission
{
    /// <summary>In <see cref="JobFolder"/>: the numbers of the jobs last submitted.</summary>
    public const string JobsFile = "jobs";

    /// <summary>Within any cluster's limit on one user's jobs.</summary>
    private const int DefaultShards = 16;

    public Submission(Model model, string map, SweepOptions options, SlurmOptions slurm)
    {
        (Options, Slurm) = (options, slurm);
        Header = new MapHeader(model, "") { Method = options.Method };
        MapOutput.Check(map, Header, options.Rule);
        Map = Path.GetFullPath(map);
        Folder = ShardFolder.Beside(Map);
        if (Folder == Map)
            throw new InputException($"the output is the map, such as {ShardFolder.MapOf(map)}. Its shards go in a folder beside it.");
        ShardFolder.RequireCreatable(Folder);
        if (slurm.AtOnce < 1)
            throw new InputException($"`at-once` must be at least 1, not {slurm.AtOnce}.");
        if (slurm.ArraySize < 1)
            throw new InputException($"`array-size` must be at least 1, not {slurm.ArraySize}.");
        RequireKnownDevices(options);

        string[] files = Directory.Exists(Folder)
            ? [.. ShardFolder.Files(Folder), .. Directory.GetFiles(Folder, $"_*{CheckpointPath.Extension}")]
            : [];
        Shards = slurm.Shards
            ?? files.Select(ShardFolder.NamedBy).FirstOrDefault(shard => shard?.Count <= model.Grid.Cells)?.Count
            ?? (int)Math.Min(DefaultShards, model.Grid.Cells);
        new Shard(1, Shards).RequireFits(model.Grid);
        Obsolete = FindObsolete(files);
        var finished = files.Except(Obsolete).Where(file => !IsCheckpoint(file)).Select(file => ShardFolder.NamedBy(file)!.Number);
        Finished = finished.ToHashSet();
        Missing = ShardFolder.Missing(Finished, Shards);
        IsFinished = !options.Force && !FileNames.IsCsv(Map)
            && OutputFile.IsOccupied(Map) && MapReader.HeaderOf(Map).Recipe == Header.Recipe;
    }

    public MapHeader Header { get; }

    public SweepOptions Options { get; }

    public SlurmOptions Slurm { get; }

    public string Map { get; }

    public string Folder { get; }

    /// <summary>For the scripts and the logs.</summary>
    public string JobFolder => Path.Combine(Folder, "_slurm");

    public int Shards { get; }

    /// <summary>The numbers of the shards that need no task.</summary>
    public IReadOnlySet<int> Finished { get; }

    public int MissingCount => Shards - Finished.Count;

    /// <summary>The shards to run, as in <c>2,5-9</c>. Empty if only the merge is left.</summary>
    public string Missing { get; }

    /// <summary>Shards and checkpoints of other sweeps, which <c>--force</c> removes.</summary>
    public IReadOnlyList<string> Obsolete { get; }

    /// <summary>Whether the map is there already.</summary>
    public bool IsFinished { get; }

    private static bool IsCheckpoint(string file) => file.EndsWith(CheckpointPath.Extension, StringComparison.Ordinal);

    // A mistyped name would fail only after the wait in the queue. Whether a GPU is there is for the node to say.
    private static void RequireKnownDevices(SweepOptions options)
    {
        foreach (string name in options.Device.Split(',', StringSplitOptions.TrimEntries))
        {
            if (name != "gpu" && name.Split(':')[0] is not ("auto" or "cuda" or "opencl"))
                DeviceCatalogue.Select(name, options.ThreadCount);
        }
    }

    private List<string> FindObsolete(string[] files)
    {
        var obsolete = new List<string>();
        foreach (string file in files)
        {
            var shard = ShardFolder.NamedBy(file)
                ?? throw new InputException($"{file} is not named as a shard is. Move it out of {Folder}.");
            string? difference = shard.Count != Shards ? $"it is for {Numbers.Count(shard.Count)} shards, not {Numbers.Count(Shards)}"
                : IsCheckpoint(file) ? Checkpoint.Difference(file, Header with { Shard = shard })
                : ShardFolder.Difference(file, Header, Shards);
            if (difference is not null && !Options.Force)
                throw new InputException($"{file} does not belong to this sweep: {difference}. Choose another output, or use `force`.");
            if (difference is not null)
                obsolete.Add(file);
        }
        return obsolete;
    }
}
