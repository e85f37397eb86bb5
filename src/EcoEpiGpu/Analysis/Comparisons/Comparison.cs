using EcoEpiGpu.Analysis.Comparisons;

namespace EcoEpiGpu;

/// <summary>A share of the box for each region of the coexistence equilibrium, the one with every species.</summary>
/// <param name="Feasible">Where it exists.</param>
/// <param name="LocallyStable">Where it is also stable.</param>
/// <param name="GloballyStable">Where every start reaches it. That is evidence, not proof.</param>
public sealed record StabilityShares(IntervalEstimate Feasible, IntervalEstimate LocallyStable, IntervalEstimate GloballyStable);

/// <summary>Where coexistence is feasible and stable, for several models on one grid or sample.</summary>
public sealed class Comparison
{
    private Comparison(StabilityMap[] maps) => Maps = maps;

    /// <summary>Of the models, in the order given.</summary>
    public IReadOnlyList<string> Names => [.. Maps.Select(map => map.Name)];

    internal IReadOnlyList<StabilityMap> Maps { get; }

    /// <summary>
    /// The models on the same cells and starts, ready to be swept. One that has no sweep, sample or starts takes those of the first that
    /// has them. If none has starts, some are chosen, and <paramref name="warning"/> is told.
    /// </summary>
    /// <exception cref="InputException">They cannot be compared.</exception>
    public static IReadOnlyList<Model> Design(IEnumerable<Model> models, Action<string>? warning = null) =>
        [.. CommonGrid.Of([.. models], warning ?? delegate { }).Select(compared => compared.Model)];

    /// <summary>Reads the finished maps of a <see cref="Design"/>, and adds the equilibria of every cell.</summary>
    /// <exception cref="InputException">One cannot be read, or they cannot be compared.</exception>
    public static Comparison Measure(IEnumerable<string> mapPaths, SweepOptions? options = null, CancellationToken cancellation = default)
    {
        string[] paths = [.. mapPaths];
        return Of(CommonGrid.OfMaps(paths, options?.Warning ?? delegate { }), paths, options ?? new(), cancellation);
    }

    /// <summary>The regions of the model with that index.</summary>
    public StabilityShares Shares(int model) => Each(region => Maps[model][region].Estimate);

    /// <summary>By how much one model's regions are larger than another's. A range that excludes zero is beyond the error.</summary>
    public StabilityShares Difference(int model, int other) => Each(region => Maps[model].Lead(Maps[other], region));

    internal static Comparison Of(ComparedModel[] models, string[] paths, SweepOptions options, CancellationToken cancellation) =>
        new([.. models.Zip(paths, (model, path) => StabilityMap.Of(model, path, options.ThreadCount, cancellation))]);

    private static StabilityShares Each(Func<StabilityRegion, IntervalEstimate> share) =>
        new(share(StabilityRegion.Feasible), share(StabilityRegion.LocallyStable), share(StabilityRegion.GloballyStable));
}
