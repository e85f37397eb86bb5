using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Storage.Tables;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>A row of a <see cref="BranchTable"/>. An equilibrium's least and most are the same.</summary>
internal sealed record BranchRow(bool IsCycle, string? Name, string Survivors, double Value, bool IsStable, double[] Min, double[] Max)
{
    /// <summary>On the first and the last row of a branch of cycles, one of <see cref="EndReasons"/>.</summary>
    public string? EndReason { get; init; }

    /// <summary>For each of <see cref="BranchTable.Measures"/>.</summary>
    public double[] Measures { get; init; } = [];
}

/// <summary>As much of a <see cref="Bifurcation"/> as its marker needs.</summary>
internal sealed record MarkedPoint(string Type, double Value, double[] State, bool InvolvesStable);

/// <summary>As much of a <see cref="SimulatedAttractor"/> as its bar needs.</summary>
internal sealed record AttractorRange(double Value, Regime Regime, double[] Min, double[] Max);

/// <summary>A <see cref="Diagram"/> as it is stored: a row for each point of each branch, and the rest in the metadata.</summary>
/// <param name="Model">Null for a table that has lost its metadata. It then has only branches.</param>
/// <param name="Axis">Its name.</param>
/// <param name="States">Their names.</param>
/// <param name="Branches">The rows of each, in order along it.</param>
/// <param name="Points">The bifurcations.</param>
/// <param name="Attractors">What simulation reached.</param>
internal sealed record BranchTable(
    Model? Model, string Axis, IReadOnlyList<string> States, BranchRow[][] Branches, MarkedPoint[] Points, AttractorRange[] Attractors)
{
    private const string PointsKey = "ecoepi.points", AttractorsKey = "ecoepi.attractors";

    /// <summary>The places of the columns whose names may have been taken by the axis.</summary>
    private const int AxisColumn = 4, StableColumn = 5, FirstRangeColumn = 7;

    private const string EndColumn = "end_reason";

    /// <summary>The names of the columns after the end's reason: R0 and the outputs.</summary>
    public IReadOnlyList<string> Measures { get; init; } = [];

    public static IEnumerable<object?[]> Rows(Diagram diagram, CancellationToken cancellation)
    {
        // The kernels' jobs must resume on their own thread, whatever context the caller has.
        var (model, measures) =
            (diagram.Model, Task.Run(() => BranchMeasures.Of(diagram, cancellation), cancellation).GetAwaiter().GetResult());
        object?[] Row(int branch, string kind, Face face, double value, bool stable, double? period, double[] min, double[] max) =>
            [branch, kind, face.Name, face.Survivors, value, Truth(stable), period,
                .. min.Zip(max).SelectMany(range => new[] { range.First, range.Second })];
        var equilibria = diagram.Equilibria.SelectMany((branch, k) => branch.Select(object?[] (e) =>
            [.. Row(k, "equilibrium", e.Face, e.Point[0], e.Stability == Stability.Stable, null, e.State, e.State), null]));
        var cycles = diagram.Cycles.SelectMany((branch, k) => branch.Cycles.Select(object?[] (c) =>
        [
            .. Row(diagram.Equilibria.Count + k, "cycle", c.Face, c.Point[0], c.IsStable, c.Period, c.Min, c.Max),
            Array.Find(branch.Ends, end => ReferenceEquals(end.Cycle, c))?.Reason,
        ]));
        List<string> names =
        [
            "branch", "kind", "name", "survivors", model.Axes[0].Name, "stable", "period",
            .. model.States.SelectMany(s => new[] { Columns.Min(s), Columns.Max(s) }), EndColumn,
        ];
        Array.ForEach(BranchMeasures.Names(model), name => names.Add(FreeName.From(name, names.Contains)));
        return equilibria.Concat(cycles).Select(object?[] (row, r) => [.. row, .. measures.Select(values => values[r])])
            .Prepend([.. names]);
    }

    public static Dictionary<string, string> Metadata(Diagram diagram) => new(MetadataKeys.Of(diagram.Model))
    {
        [PointsKey] = StoredLists.Write(
            diagram.Points.Select(point => new MarkedPoint(point.Type, point.Point[0], point.State, point.InvolvesStable))),
        [AttractorsKey] = StoredLists.Write(
            diagram.Attractors.Where(seen => seen.Verdict.Mean.Count > 0)
                .Select(seen => new AttractorRange(seen.Value, seen.Verdict.Regime, [.. seen.Verdict.Min], [.. seen.Verdict.Max]))),
    };

    public static BranchTable Read(Table table)
    {
        var (model, columns) = (MetadataKeys.ModelOf(table.Metadata), table.ColumnNames);
        string[][] ranges =
            [.. columns.Skip(FirstRangeColumn).TakeWhile(name => name != EndColumn).Chunk(2).Where(pair => pair.Length == 2)];
        if (ranges.Length == 0)
            throw new InputException($"{table.Path} has no columns for the states.");
        double[][] min = [.. ranges.Select(pair => table.Numbers(pair[0]))], max = [.. ranges.Select(pair => table.Numbers(pair[1]))];
        double[] branch = table.Numbers("branch"), value = table.Numbers(columns[AxisColumn]);
        double[] stable = table.Numbers(columns[StableColumn]);
        string?[] kind = table.Texts("kind"), name = table.Texts("name"), survivors = table.Texts("survivors");

        // A stored table may end with the ranges.
        string[] rest = [.. columns.Skip(FirstRangeColumn + (2 * ranges.Length))], measures = [.. rest.Skip(1)];
        string?[]? reason = rest is [var end, ..] ? table.Texts(end) : null;
        double[][] measured = Array.ConvertAll(measures, table.Numbers);
        BranchRow Row(int r) => new(
            kind[r] == "cycle", name[r], survivors[r] ?? "", value[r], stable[r] == 1,
            Array.ConvertAll(min, state => state[r]), Array.ConvertAll(max, state => state[r]))
        {
            EndReason = reason?[r] is { Length: > 0 } given ? given : null,
            Measures = Array.ConvertAll(measured, values => values[r]),
        };
        return new BranchTable(
            model, model?.Axes[0].Name ?? columns[AxisColumn],
            model?.States ?? [.. ranges.Select(pair => pair[0].Replace(Columns.Min(""), ""))],
            [.. Enumerable.Range(0, branch.Length).GroupBy(r => branch[r], Row).Select(rows => rows.ToArray())],
            StoredLists.Read<MarkedPoint>(table, PointsKey), StoredLists.Read<AttractorRange>(table, AttractorsKey))
        {
            Measures = measures,
        };
    }

    /// <summary>The tables of <c>bifurcations</c> have these in lower case.</summary>
    public static string Truth(bool value) => value ? "true" : "false";
}
