using EcoEpiGpu.Analysis.Comparisons;

namespace EcoEpiGpu;

/// <summary>A share of the box for each region of an equilibrium. Each region lies within the one before.</summary>
/// <param name="Feasible">Where it exists.</param>
/// <param name="LocallyStable">Where it is also stable.</param>
/// <param name="GloballyStable">Where that is not refuted: no other attractor is known. That is evidence, not proof.</param>
public sealed record StabilityShares(IntervalEstimate Feasible, IntervalEstimate LocallyStable, IntervalEstimate GloballyStable)
{
    /// <summary>Where a Lyapunov function proves it globally stable. Null unless proofs were asked for.</summary>
    public IntervalEstimate? Proved { get; internal init; }
}

/// <summary>Where an equilibrium is feasible and stable, for several models on one grid or sample.</summary>
public sealed class Comparison
{
    internal Comparison(IReadOnlyList<StabilityMap> maps, ComparisonHeader header) => (Maps, Header) = (maps, header);

    /// <summary>Of the models, in the order given.</summary>
    public IReadOnlyList<string> Names => [.. Maps.Select(map => map.Name)];

    internal IReadOnlyList<StabilityMap> Maps { get; }

    internal ComparisonHeader Header { get; }

    internal Dictionary<string, string> Metadata => Header.ToMetadata(Maps[0].Model);

    internal StabilityRegion[] Measured => Regions.All(Header.Options.Prove);

    /// <summary>
    /// The models on the same cells and starts, ready to be swept. One that has no sweep, sample or starts takes those of the first that
    /// has them. If none has starts, some are chosen, and <paramref name="warning"/> is told.
    /// </summary>
    /// <exception cref="InputException">They cannot be compared.</exception>
    public static IReadOnlyList<Model> Design(IEnumerable<Model> models, Action<string>? warning = null) =>
        [.. CommonGrid.Of([.. models], warning ?? delegate { }).Select(compared => compared.Model)];

    /// <summary>
    /// Reads the finished maps of a <see cref="Design"/>, and finds how the coexistence equilibrium stands in every cell.
    /// </summary>
    /// <exception cref="InputException">One cannot be read, or they cannot be compared.</exception>
    public static Comparison Measure(
        IEnumerable<string> mapPaths, SweepOptions? options = null, CancellationToken cancellation = default) =>
        MeasureWith(new StabilityOptions(), mapPaths, options, cancellation);

    /// <summary>The same, for any equilibrium, and perhaps with proofs.</summary>
    /// <exception cref="InputException">One cannot be read, they cannot be compared, or one has no such equilibrium.</exception>
    public static Comparison MeasureWith(
        StabilityOptions stability, IEnumerable<string> mapPaths, SweepOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new();
        var run = new ComparisonRun(CommonGrid.OfMaps([.. mapPaths], options.Warning ?? delegate { }), stability, options);
        foreach (var compared in run.Models)
            run.Measure(compared, compared.Map!, null, cancellation);
        return run.SoFar;
    }

    /// <summary>The regions of the model with that index.</summary>
    public StabilityShares Shares(int model) => Each(region => Maps[model][region].Estimate);

    /// <summary>By how much one model's regions are larger than another's. A range that excludes zero is beyond the error.</summary>
    public StabilityShares Difference(int model, int other) => Each(region => Maps[model].Lead(Maps[other], region));

    private StabilityShares Each(Func<StabilityRegion, IntervalEstimate> share) =>
        new(share(StabilityRegion.Feasible), share(StabilityRegion.LocallyStable), share(StabilityRegion.NotRefuted))
        {
            Proved = Header.Options.Prove ? share(StabilityRegion.Proved) : null,
        };
}
