using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Analysis.Proofs;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Storage.Tables;
using EcoEpiGpu.Sweeps;

namespace EcoEpiGpu.Analysis.Comparisons;

/// <summary>
/// Measures the models of a comparison one by one. One that an earlier run has finished in the same way is taken from its table.
/// </summary>
internal sealed class ComparisonRun
{
    private readonly StabilityOptions options;
    private readonly SweepOptions devices;
    private readonly string subject;
    private readonly List<(ModelEntry Entry, StabilityMap Map)> finished = [];
    private readonly Dictionary<ModelEntry, RegionMap> earlier = [];

    /// <summary>Fails now, before any work, if a model has no such equilibrium, and warns now of one that cannot be proved.</summary>
    public ComparisonRun(ComparedModel[] models, StabilityOptions options, SweepOptions devices)
    {
        options.RequireSensible();
        (Models, this.options, this.devices) = (models, options, devices);
        subject = Array.ConvertAll(models, one => Target.Of(new Balance(one.Model), options.Of).Words)[0];
        foreach (var one in options.Prove ? models : [])
        {
            if (Prover.Obstacle(one.Model) is { } obstacle)
                devices.Warning?.Invoke($"no cell of {one.Name} can be proved: {obstacle}");
        }
    }

    public ComparedModel[] Models { get; }

    /// <summary>What measuring mostly is.</summary>
    public string Activity => options.Prove ? "proving" : "refuting";

    /// <summary>Of the models that are finished.</summary>
    public Comparison SoFar => new([.. finished.Select(one => one.Map)], new(subject, options, [.. finished.Select(one => one.Entry)]));

    /// <summary>Takes note of the finished models in a table, if there is one that can be read.</summary>
    public void Recall(string path)
    {
        try
        {
            using var table = Table.Open(path);
            if (ComparisonHeader.Read(table.Metadata) is not { } header || header.Options != options)
                return;
            foreach (var (entry, regions) in header.Models.Zip(StoredComparison.Read(table).Maps))
                earlier[entry] = regions;
        }
        catch (InputException)
        {
            // Its models are then measured again.
        }
    }

    /// <summary>Adds a model, from its finished regime map. True if its regions were known already.</summary>
    public bool Measure(ComparedModel compared, string path, IProgress<SweepProgress>? progress, CancellationToken cancellation)
    {
        using var map = new MapReader(path);
        var (model, count) = (compared.Model, new RegimeCount(compared.Model));
        var (rows, counted) = (new RowBatch(model), MapLayout.Of(model, map.Header.Refined).Where(RegimeCount.Reads).ToArray());
        for (int group = 0; group < map.Table.Groups; group++)
            count.Add(map.Load(group, counted, rows));

        string recipe = $"{map.Header.Recipe}{map.Header.Version}\n{MapHeader.ProductVersion}\n";
        var entry = new ModelEntry(compared.Name, model.ToToml(), recipe, model.Starts.Points.Count);
        var known = earlier.TryGetValue(entry, out var stored) ? WithOwnTheorems(stored, model) : null;
        var regions = known ?? GlobalAnalysis.Of(compared, path, options, devices, progress, cancellation);
        finished.Add((entry, new StabilityMap(model, path, regions, count.Summary(path, map.Header.Device, TimeSpan.Zero))));
        return known is not null;
    }

    // A table has a column for every model's theorems. Null if one of this model's had to take another name there.
    private static RegionMap? WithOwnTheorems(RegionMap stored, Model model)
    {
        string[] own = [.. Theorem.Of(AnalysedModel.Of(model)).Select(theorem => theorem.Name)];
        var columns = stored.Theorems.ToDictionary();
        stored.Theorems.Clear();
        foreach (string name in own.Where(columns.ContainsKey))
            stored.Theorems[name] = columns[name];
        return stored.Theorems.Count == own.Length ? stored : null;
    }
}
