using EcoEpiGpu.Analysis.Bifurcations;
using EcoEpiGpu.Analysis.Comparisons;
using EcoEpiGpu.Analysis.Sensitivities;
using EcoEpiGpu.Jobs;
using EcoEpiGpu.Kernels.Backends.Simd;
using EcoEpiGpu.Storage.Outputs;
using EcoEpiGpu.Storage.Tables;

namespace EcoEpiGpu;

/// <summary>
/// Does the jobs that integrate many trajectories, and keeps the kernels that they compile. So the same equations are compiled once,
/// whatever values their axes take. Threads may share it. A bad model, option or path gives an <see cref="InputException"/>.
/// </summary>
public sealed class Engine
{
    /// <summary>Told how each stage of a job is getting on.</summary>
    public IProgress<SweepProgress>? Progress { get; init; }

    internal SimdBackend Processor { get; } = new(SimdWidth.Best);

    /// <summary>The columns of a finished map.</summary>
    public static MapColumns ReadMap(string path, CancellationToken cancellation = default) => MapColumns.Read(path, cancellation);

    /// <summary>The attractors that the model's starts reach at its own parameter values, largest basin first.</summary>
    public IReadOnlyList<Verdict> Classify(Model model, SweepOptions? options = null, CancellationToken cancellation = default) =>
        Classifier.Classify(model, Keeping(options), cancellation);

    /// <summary>The columns of every cell of the model's grid, sample or given points. No file is written.</summary>
    public MapColumns Compute(Model model, SweepOptions? options = null, CancellationToken cancellation = default) =>
        options is { Refine: true } or { Shard: not null }
            ? throw new InputException("`refine` and `shard` need a file to write the map to.")
            : MapColumns.Compute(model, Keeping(options), Progress, cancellation);

    /// <summary>Writes the map to a file, with a checkpoint, as <see cref="Sweep.RunAsync"/> does.</summary>
    public SweepSummary WriteMap(Model model, string path, SweepOptions? options = null, CancellationToken cancellation = default) =>
        MakeMap(model, new(path, options ?? new()), new(Progress), cancellation);

    /// <summary>As <see cref="BifurcationAnalysis.Of"/>.</summary>
    public BifurcationAnalysis Bifurcations(
        Model model, bool equilibriaOnly = false, SweepOptions? options = null, CancellationToken cancellation = default) =>
        BifurcationAnalysis.Of(model, Keeping(options), equilibriaOnly, cancellation);

    /// <summary>Sweeps the model's sample in Saltelli's design, to <paramref name="mapPath"/>, and ranks its parameters.</summary>
    /// <param name="model">With a count and ranges under <c>[sample]</c>.</param>
    /// <param name="of">As in <see cref="EcoEpiGpu.Sensitivity.Measure"/>.</param>
    /// <param name="mapPath">A finished map there is used again.</param>
    /// <param name="options">For the sweep.</param>
    /// <param name="cancellation">Stops it.</param>
    public Sensitivity Sensitivity(
        Model model, string of, string mapPath, SweepOptions? options = null, CancellationToken cancellation = default)
    {
        (model, options) = (EcoEpiGpu.Sensitivity.Design(model), Keeping(options));
        var (response, map) = (new Response(of, model, options), new MapTarget(mapPath, options));
        return Sensitivity(model, of, response, mapPath, map.Holds(model) ? null : options, new(Progress), cancellation).Found;
    }

    /// <summary>Measures where an equilibrium of each model is feasible and stable, on the same cells.</summary>
    /// <param name="models">As in <see cref="Comparison.Design"/>.</param>
    /// <param name="folder">Gets each model's map, under its name. A finished one is used again.</param>
    /// <param name="stability">Which equilibrium, and whether to prove.</param>
    /// <param name="options">For the sweeps.</param>
    /// <param name="cancellation">Stops it.</param>
    public Comparison Compare(
        IEnumerable<Model> models, string folder, StabilityOptions? stability = null, SweepOptions? options = null,
        CancellationToken cancellation = default)
    {
        var kept = Keeping(options);
        var run = new ComparisonRun(CommonGrid.Of([.. models], kept.Warning ?? delegate { }), stability ?? new(), kept);
        MapTarget[] maps = [.. run.Models.Select(one => new MapTarget(Path.Combine(folder, $"{one.Name}.parquet"), kept))];
        return Compare(run, maps, checkpoint: null, new(Progress), cancellation);
    }

    /// <summary>The options, for a run that uses this engine's kernels.</summary>
    internal SweepOptions Keeping(SweepOptions? options) => (options ?? new()) with { Processor = Processor };

    /// <summary><paramref name="written"/> is as in <see cref="Sweep.Run"/>.</summary>
    internal SweepSummary MakeMap(
        Model model, MapTarget map, Stages stages, CancellationToken cancellation, Action<string>? written = null) =>
        stages.Run(progress => Sweep.Run(model, map.Path, Keeping(map.Options), progress, cancellation, written));

    /// <summary>The curves over two axes, and the regime map under them if one is wanted.</summary>
    internal (BifurcationSet Curves, SweepSummary? Map) Curves(
        Model model, bool equilibriaOnly, SweepOptions options, MapTarget? map, Stages stages, CancellationToken cancellation) =>
        (Bifurcations(model, equilibriaOnly, options, cancellation).Plane!,
            map is null ? null : MakeMap(Diagram.ForVerdicts(model), map, stages, cancellation));

    /// <summary>Of a design. With no options to sweep by, its map is there already.</summary>
    internal (Sensitivity Found, SweepSummary? Map) Sensitivity(
        Model design, string of, Response response, string mapPath, SweepOptions? sweep, Stages stages, CancellationToken cancellation)
    {
        var summary = sweep is null ? null : MakeMap(design, new(mapPath, sweep), stages, cancellation);
        return (EcoEpiGpu.Sensitivity.MeasureResponse(mapPath, of, _ => response, cancellation), summary);
    }

    /// <summary>A model that came as a map has no target. The checkpoint gets the table of the models that are finished.</summary>
    internal Comparison Compare(ComparisonRun run, MapTarget?[] maps, string? checkpoint, Stages stages, CancellationToken cancellation)
    {
        foreach (var (k, (one, map)) in run.Models.Zip(maps).Index())
        {
            stages.Say($"{one.Name} ({k + 1} of {maps.Length})");
            if (map?.Holds(one.Model) == false)
                MakeMap(one.Model, map, stages, cancellation);
            if (stages.Run(progress => run.Measure(one, one.Map ?? map!.Path, progress, cancellation), run.Activity))
                stages.Say("An earlier run has finished it.");
            else if (checkpoint is not null && k < maps.Length - 1 && run.SoFar is var part)
                new StabilityTable(part).WriteParquet(checkpoint, new(part.Metadata) { [MetadataKeys.Command] = Maker.Compare });
        }
        return run.SoFar;
    }
}
