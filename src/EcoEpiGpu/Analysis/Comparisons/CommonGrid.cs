using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Input;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Reference;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Structure;

namespace EcoEpiGpu.Analysis.Comparisons;

/// <summary>One of the models in a comparison.</summary>
/// <param name="Name">Unique among them.</param>
/// <param name="Model">On the common grid.</param>
/// <param name="Map">The path of its finished map, if it was given as one.</param>
internal sealed record ComparedModel(string Name, Model Model, string? Map);

/// <summary>Puts models on the same grid and starts, or says why they cannot be compared.</summary>
internal static class CommonGrid
{
    /// <summary>Each cell of each model takes a few bytes of memory.</summary>
    private const long MostCells = 1 << 28;

    /// <summary>With no starts given, each species gets this many, within this factor of its own start.</summary>
    private const int DefaultStarts = 8;
    private const double DefaultReach = 10;

    /// <summary>A state would stay on a ceiling, as a frequency does at 1, and has no meaning above it.</summary>
    private const double NearCeiling = 0.99;

    /// <summary>A model file with no sweep, or no starts, takes those of the first that has them.</summary>
    /// <param name="sources">Model files, built-in names and finished maps.</param>
    /// <param name="change">Applied to each model file.</param>
    /// <param name="warn">Told of starts that were chosen here, or that differ.</param>
    public static ComparedModel[] Of(IReadOnlyList<string> sources, Func<ModelFile, ModelFile> change, Action<string> warn)
    {
        var maps = sources.Select(source => FileNames.IsTable(source) ? ModelOfMap(source) : null).ToArray();
        var files = sources.Select((source, k) => maps[k]?.File ?? ModelLoader.Load(source)).ToArray();
        return Of(files, maps, sources, change, warn);
    }

    /// <summary>The same, for finished maps under any name.</summary>
    public static ComparedModel[] OfMaps(string[] paths, Action<string> warn)
    {
        var maps = Array.ConvertAll(paths, ModelOfMap);
        return Of(Array.ConvertAll(maps, map => map.File), maps, paths, file => file, warn);
    }

    /// <summary>The same, for models that have been read.</summary>
    public static ComparedModel[] Of(IReadOnlyList<Model> models, Action<string> warn) =>
        Of([.. models.Select(model => model.File)], new Model?[models.Count], [.. models.Select(model => model.Name)], file => file, warn);

    private static ComparedModel[] Of(
        ModelFile[] files, Model?[] maps, IReadOnlyList<string> sources, Func<ModelFile, ModelFile> change, Action<string> warn)
    {
        if (files.Length == 0)
            throw new InputException("there is no model to compare.");
        var (swept, started) = (Array.Find(files, file => file.Sweep.Count > 0), Array.Find(files, file => file.Starts.Count > 0));
        ModelFile Completed(ModelFile file)
        {
            file = swept?.Sample is not null ? CommonSample.For(file, files, warn)
                : file.Sweep.Count == 0 && swept is not null ? swept.Sweep.Aggregate(file, (varied, axis) => varied.Vary(axis))
                : file;
            return change(file.Starts.Count == 0 && started is not null ? WithStartsOf(started, file) : file);
        }

        Model[] models = [.. files.Select((file, k) => maps[k] ?? new Model(Completed(file)))];
        RequireComparable(models, sources);
        if (started is null && maps.All(map => map is null) && Scattered(models[0]) is { Starts.Count: > 0 } scattered)
        {
            warn($"no [starts] are given, so each cell gets {DefaultStarts}, "
                + $"within a factor of {DefaultReach} of the start of {models[0].Name}.");
            models = [.. models.Select(model => new Model(WithStartsOf(scattered, model.File)))];
        }
        foreach (var (k, model) in models.Index())
        {
            if (model.Starts.Points.Count == 1)
                warn($"{sources[k]} has one start, which says little of global stability.");
            if (!HaveSameStarts(model, models[0]))
                warn($"{sources[k]} and {sources[0]} have different starts, so their globally stable shares are not like for like.");
        }

        var taken = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        string Unique(string name) => Enumerable.Range(1, models.Length).Select(n => n == 1 ? name : $"{name}-{n}").First(taken.Add);
        return [.. models.Select((model, k) => new ComparedModel(Unique(model.Name), model, maps[k] is null ? null : sources[k]))];
    }

    private static Model ModelOfMap(string path)
    {
        using var map = new MapReader(path);
        return map.Header.Model;
    }

    private static ModelFile WithStartsOf(ModelFile lender, ModelFile file) => file with
    {
        Starts = new(lender.Starts.Where(start => file.Equations.Has(start.Name) && !file.Sweep.Has(start.Name))),
        StartCount = lender.Starts.Any(start => file.Equations.Has(start.Name)) ? lender.StartCount : null,
    };

    private static ModelFile Scattered(Model whole)
    {
        var balance = new Balance(whole);
        var model = balance.Model;
        double[] own = model.InitialAt(model.Grid.PointOf(0));
        // A state in a conserved total is left alone, since another total is another model.
        var ranges = from state in model.States.Index()
                     where model.IsSpecies[state.Index] && !model.File.Sweep.Has(state.Item)
                         && balance.Laws.All(law => law[state.Index] == Expr.Zero)
                     let middle = own[state.Index] > 0 ? own[state.Index] : balance.Scales[state.Index]
                     let ceiling = NearCeiling * model.Structure.Surfaces.CeilingOf(model.Equations.States[state.Index], middle)
                     let top = Math.Min(middle * DefaultReach, ceiling)
                     select new Entry<Axis>(state.Item, Axis.Logarithmic(state.Item, middle / DefaultReach, top, 2), model.File.Whole);
        return model.File with { Starts = new(ranges), StartCount = DefaultStarts };
    }

    private static void RequireComparable(Model[] models, IReadOnlyList<string> sources)
    {
        static string Describe(Model model) => model.Axes.Count == 0 ? "no axes"
            : (model.Grid.Design is { } design
                ? $"{design.Words}{(design.Given is null ? $" from seed {design.Seed}" : "")} over " : "")
            + string.Join(" by ", model.Axes.Select(axis =>
                $"{axis.Name} ({(model.Grid.Design is null ? $"{axis.Points} values " : "")}"
                + $"from {Numbers.Rounded(axis.From)} to {Numbers.Rounded(axis.To)}{(axis.IsLogarithmic ? ", log" : "")})"));
        var first = models[0];
        bool AreSame(Axis a, Axis b) =>
            a.Name == b.Name && a.Points == b.Points && (first.Grid.Design is null || a.At(0.5) == b.At(0.5))
                && Enumerable.Range(0, a.Points).All(i => Math.Abs(a[i] - b[i]) <= 1e-12 * Math.Abs(a[i]));

        if (first.Axes.Count == 0)
            throw new InputException("there is no grid to compare on. Give a [sweep], a [sample] or an `axis`.");
        if (first.Grid.Cells * models.Length > MostCells)
            throw new InputException($"a comparison may have {Numbers.Count(MostCells)} cells over all its models. Use a coarser grid.");
        foreach (var (model, source) in models.Zip(sources))
        {
            if (model.Grid.Design is { IsSaltelli: true })
                throw new InputException($"{source} has a Saltelli design, and a comparison needs independent points.");
            if (model.Grid.Design != first.Grid.Design || model.Axes.Count != first.Axes.Count
                || model.Axes.Zip(first.Axes, AreSame).Contains(false))
                throw new InputException($"the grids differ: {sources[0]} has {Describe(first)}, and {source} has {Describe(model)}.");
            if (model.Solver.Until is not null)
                throw new InputException($"{source} sets 'until', so it has no verdicts to compare.");
            // A forced model is refused here, before any sweep has run.
            _ = new Balance(model);
        }
    }

    private static bool HaveSameStarts(Model a, Model b)
    {
        double[] point = a.Grid.PointOf(0);
        double Start(Model model, int s, string state) => model.InitialAt(point, s)[model.States.ToList().IndexOf(state)];
        bool IsSame(int s, string state) =>
            Start(a, s, state) == Start(b, s, state) && a.File.History.Find(state)?.Value.Text == b.File.History.Find(state)?.Value.Text;
        return a.Starts.Points.Count == b.Starts.Points.Count
            && Enumerable.Range(0, a.Starts.Points.Count).All(s => a.States.Intersect(b.States).All(state => IsSame(s, state)));
    }
}
