using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Storage.Files;
using EcoEpiGpu.Storage.Maps;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>Branches and curves as CSV, a row for each point, so that they can be drawn again elsewhere.</summary>
internal static class BranchTable
{
    public static void Write(string path, Diagram diagram)
    {
        var model = diagram.Model;
        object?[] Row(int branch, string kind, Face face, double value, bool stable, double? period, double[] min, double[] max) =>
            [branch, kind, face.Name, face.Survivors, value, stable, period,
                .. min.Zip(max).SelectMany(range => new[] { range.First, range.Second })];
        var equilibria = diagram.Equilibria.SelectMany((branch, k) => branch.Select(e =>
            Row(k, "equilibrium", e.Face, e.Point[0], e.Stability == Stability.Stable, null, e.State, e.State)));
        var cycles = diagram.Cycles.SelectMany((branch, k) => branch.Select(c =>
            Row(diagram.Equilibria.Count + k, "cycle", c.Face, c.Point[0], c.IsStable, c.Period, c.Min, c.Max)));
        Write(
            path,
            ["branch", "kind", "name", "survivors", model.Axes[0].Name, "stable", "period",
                .. model.States.SelectMany(s => new[] { Columns.Min(s), Columns.Max(s) })],
            equilibria.Concat(cycles));
    }

    public static void Write(string path, BifurcationSet bifurcationSet)
    {
        var model = bifurcationSet.Model;
        Write(
            path,
            ["curve", "type", "name", "survivors", "invader", .. model.Axes.Select(axis => axis.Name),
                "involves_stable", "frequency", "criticality", .. model.States],
            bifurcationSet.Curves.SelectMany((curve, k) => curve.Select(object?[] (p) =>
                [k, p.Type, p.Face.Name, p.Face.Survivors, p.Invader(model), .. p.Point,
                    p.InvolvesStable, p.Hopf?.Frequency, p.Hopf?.Criticality, .. p.State])));
    }

    private static void Write(string path, string[] header, IEnumerable<object?[]> rows) => OutputFile.Write(path, stream =>
    {
        HashSet<string> taken = [];
        string Free(string name) => taken.Add(name) ? name : Free(name + "_");
        MapCsv.Write(stream, rows.Prepend([.. header.Select(Free)]).Select(row => string.Join(',', row.Select(Field))));
    });

    private static string Field(object? value) => value switch
    {
        double number => Numbers.Exact(number),
        int whole => Numbers.Exact(whole),
        bool truth => truth ? "true" : "false",
        // A spreadsheet would take a name that starts like a formula for one.
        string text when text.Length > 0 && "=+-@\t\r".Contains(text[0]) => Field($"'{text}"),
        string text => text.AsSpan().ContainsAny(",\"\n\r") ? $"\"{text.Replace("\"", "\"\"")}\"" : text,
        _ => "",
    };
}
