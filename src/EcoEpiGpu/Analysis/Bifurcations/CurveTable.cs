using EcoEpiGpu.Input;
using EcoEpiGpu.Storage.Tables;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>A row of a <see cref="CurveTable"/>.</summary>
internal sealed record CurveRow(string Type, double X, double Y, bool InvolvesStable, string? Criticality);

/// <summary>A point of codimension two, with the values of the two axes.</summary>
internal sealed record PlanePoint(string Type, double[] Values, bool InvolvesStable);

/// <summary>A <see cref="BifurcationSet"/> as it is stored: a row for each point of each curve, and the rest in the metadata.</summary>
/// <param name="Model">Null for a table that has lost its metadata.</param>
/// <param name="Axes">The names of the two.</param>
/// <param name="Curves">The rows of each, in order along it.</param>
/// <param name="Points">Those of codimension two.</param>
/// <param name="Map">The path of the regime map that goes with it, if there is one.</param>
internal sealed record CurveTable(Model? Model, string[] Axes, CurveRow[][] Curves, PlanePoint[] Points, string? Map)
{
    /// <summary>In place of the table's extension, it names the map.</summary>
    public const string MapEnding = "-map.parquet";

    private const string HasMapKey = "ecoepi.has_map", PointsKey = "ecoepi.points";

    /// <summary>The places of the columns whose names may have been taken by an axis.</summary>
    private const int FirstAxisColumn = 5, StableColumn = 7, CriticalityColumn = 9;

    public static IEnumerable<object?[]> Rows(BifurcationSet set) => set.Curves
        .SelectMany((curve, k) => curve.Select(object?[] (p) =>
        [
            k, p.Type, p.Face.Name, p.Face.Survivors, p.Invader(set.Model), .. p.Point,
            BranchTable.Truth(p.InvolvesStable), p.Hopf?.Frequency, p.Hopf?.Criticality, .. p.State, p.Period,
        ]))
        .Prepend(
        [
            "curve", "type", "name", "survivors", "invader", .. set.Model.Axes.Select(axis => axis.Name),
            "involves_stable", "frequency", "criticality", .. set.Model.States, "period",
        ]);

    public static Dictionary<string, string> Metadata(BifurcationSet set, bool hasMap) => new(MetadataKeys.Of(set.Model))
    {
        [HasMapKey] = BranchTable.Truth(hasMap),
        [PointsKey] = StoredLists.Write(set.Points.Select(point => new PlanePoint(point.Type, point.Point, point.InvolvesStable))),
    };

    public static CurveTable Read(Table table)
    {
        var (model, columns) = (MetadataKeys.ModelOf(table.Metadata), table.ColumnNames);
        if (columns.Count <= CriticalityColumn)
            throw new InputException($"{table.Path} lacks some columns of a table of curves.");
        string[] axes = [.. columns.Skip(FirstAxisColumn).Take(2)];
        double[] curve = table.Numbers("curve"), x = table.Numbers(axes[0]), y = table.Numbers(axes[1]);
        double[] stable = table.Numbers(columns[StableColumn]);
        string?[] type = table.Texts("type"), criticality = table.Texts(columns[CriticalityColumn]);
        var curves = Enumerable.Range(0, curve.Length)
            .GroupBy(r => curve[r], r => new CurveRow(type[r] ?? "", x[r], y[r], stable[r] == 1, criticality[r]));
        string map = Path.ChangeExtension(table.Path, null) + MapEnding;
        return new CurveTable(
            model, model is null ? axes : [.. model.Axes.Select(axis => axis.Name)], [.. curves.Select(rows => rows.ToArray())],
            StoredLists.Read<PlanePoint>(table, PointsKey),
            table.Metadata.GetValueOrDefault(HasMapKey) != BranchTable.Truth(false) && File.Exists(map) ? map : null);
    }
}
