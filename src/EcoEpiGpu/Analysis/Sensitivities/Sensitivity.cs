using EcoEpiGpu.Analysis.Sensitivities;
using EcoEpiGpu.Input;
using EcoEpiGpu.Storage.Maps;

namespace EcoEpiGpu;

/// <summary>How much one parameter matters to a response. An index is NaN if the response is constant, or has too few values.</summary>
/// <param name="Name">Of the parameter, or of the state whose start was sampled.</param>
/// <param name="FirstOrder">Sobol's index: the share of the variance that is due to it alone.</param>
/// <param name="Total">The share that is due to it, alone or with others.</param>
/// <param name="RankCorrelation">Its partial rank correlation with the response (PRCC).</param>
public sealed record ParameterSensitivity(
    string Name, IntervalEstimate FirstOrder, IntervalEstimate Total, IntervalEstimate RankCorrelation);

/// <summary>Which of the parameters of a <c>[sample]</c> a response depends on.</summary>
public sealed record Sensitivity
{
    /// <summary>Each cell takes a few numbers in memory.</summary>
    private const long MostCells = 1 << 26;

    private Sensitivity(Model model, string of) => (Model, Of) = (model, of);

    /// <summary>The column or the regime.</summary>
    public string Of { get; }

    /// <summary>In the order of the sample.</summary>
    public IReadOnlyList<ParameterSensitivity> Parameters { get; private init; } = [];

    /// <summary>The cells that were left out for want of a verdict.</summary>
    public long Undecided { get; private init; }

    /// <summary>The cells that were left out because the response is null or infinite there.</summary>
    public long Null { get; private init; }

    /// <summary>What was made of those, and of cells with several attractors, in words.</summary>
    public string Treatment { get; private init; } = "";

    internal Model Model { get; }

    /// <summary>
    /// The model whose map <see cref="Measure"/> needs: with count × (parameters + 2) cells, in Saltelli's design. One map serves for
    /// any number of responses.
    /// </summary>
    /// <exception cref="InputException">The model has no <c>[sample]</c>, or one too large or too small.</exception>
    public static Model Design(Model model)
    {
        if (model.Grid.Design is not { } sample)
        {
            throw new InputException(
                "sensitivity needs a [sample]: a count, and a range for each parameter, such as beta = { from = 0.1, to = 2 }."
                + (model.Axes.Count > 0 ? " It takes the place of [sweep]." : ""), model.File.Whole);
        }
        if (sample.Given is not null)
            throw new InputException("sensitivity chooses its own points. Give a count and ranges under [sample].", model.File.Whole);
        var design = new Model(model.File with { Sample = sample with { IsSaltelli = true } });
        string? fault = sample.Count < SobolIndices.FewestGroups ? $"a count of at least {SobolIndices.FewestGroups}"
            : design.Grid.Cells > MostCells ? $"count × (parameters + 2) to be at most {Numbers.Count(MostCells)}"
            : null;
        return fault is null ? design : throw new InputException($"sensitivity needs {fault}.", model.File.Whole);
    }

    /// <summary>Reads the map of a <see cref="Design"/>.</summary>
    /// <param name="mapPath">The finished map.</param>
    /// <param name="of">
    /// A numeric column; a regime, perhaps with survivors as in <c>equilibrium:S+I</c>; <c>multistable</c>; or a region of a
    /// <see cref="Comparison"/>, perhaps with its equilibrium as in <c>globally_stable:S</c>.
    /// </param>
    /// <param name="cancellation">Stops the reading.</param>
    /// <exception cref="InputException">The map cannot be read, is of no such design, or has no such column.</exception>
    public static Sensitivity Measure(string mapPath, string of, CancellationToken cancellation = default) =>
        MeasureResponse(mapPath, of, model => new Response(of, model, new()), cancellation);

    internal static Sensitivity MeasureResponse(string mapPath, string of, Func<Model, Response> responseOf, CancellationToken cancellation)
    {
        using var map = new MapReader(mapPath);
        if (map.Header.Model.Grid.Design is not { IsSaltelli: true })
            throw new InputException($"{mapPath} was not made for sensitivity. Give its model file, or sweep with design = \"saltelli\".");
        var model = Design(map.Header.Model);
        var response = responseOf(model);
        var found = response.Read(map, cancellation);
        int count = model.Axes.Count;

        // The first two cells of each group are independent points.
        int[] points =
            [.. Enumerable.Range(0, found.Values.Length).Where(cell => cell % (count + 2) < 2 && !double.IsNaN(found.Values[cell]))];
        double[] ValuesOf(int axis) => Array.ConvertAll(points, cell => model.Grid.ValueAt(axis, cell));
        var correlations = RankCorrelations.Of(
            [.. Enumerable.Range(0, count).Select(ValuesOf)], Array.ConvertAll(points, cell => found.Values[cell]));
        return new Sensitivity(model, of)
        {
            Parameters =
            [
                .. from axis in model.Axes.Index()
                   let sobol = SobolIndices.Of(found.Values, axis.Index, count)
                   select new ParameterSensitivity(axis.Item.Name, sobol.FirstOrder, sobol.Total, correlations[axis.Index]),
            ],
            Undecided = found.Undecided,
            Null = found.Null,
            Treatment = string.Join(' ', Sentences(model, response, found)),
        };
    }

    private static IEnumerable<string> Sentences(Model model, Response response, Responses found)
    {
        string cells = Numbers.Count(found.Values.Length);
        yield return found.Undecided + found.Null == 0 ? $"All {cells} cells have a value: none was left out as undecided or null."
            : $"Of {cells} cells, {Numbers.Count(found.Undecided)} undecided and {Numbers.Count(found.Null)} null were left out, each with "
                + "the cells that it is compared with. The indices are of the rest, and the intervals do not allow for that.";
        if (model.Starts.Points.Count > 1 && model.Solver.Until is not null)
            yield return "A cell's value is that of its first start.";
        if (found.Multistable > 0)
        {
            yield return $"{Numbers.Count(found.Multistable)} cells have several attractors. "
                + (response.IsColumn ? "Their value is that of the largest basin." : "A regime counts by its share of their starts.");
        }
        if (response.Meaning is { } meaning)
            yield return meaning;
        if (!SobolIndices.Varies(found.Values))
            yield return "The response does not vary, so it has no indices.";
    }
}
