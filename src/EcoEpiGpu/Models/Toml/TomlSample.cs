using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Models.Grids;
using static EcoEpiGpu.Models.Toml.TomlValues;

namespace EcoEpiGpu.Models.Toml;

/// <summary>Reads and writes <c>[sample]</c>. An entry that is a range is a parameter's, even under the name of a setting.</summary>
internal static class TomlSample
{
    private const string Plain = "plain", Saltelli = "saltelli";

    /// <summary>Begins the points that <see cref="Write"/> puts at the end of a file.</summary>
    private const string TableStart = "\n[sample]\ntable = '''\n";

    private static readonly string[] KeysOfGiven = ["file", "table", "columns"];
    private static readonly string[] Keys = ["count", "method", "seed", "design", .. KeysOfGiven];

    public static ModelFile Add(ModelFile file, Entry<TomlNode> table, Problems problems)
    {
        var entries = Entries(table);
        var settings = new Section<TomlNode>(entries.Where(entry => Keys.Contains(entry.Name) && entry.Value is not TomlNode.Table));
        var ranges = entries.FindAll(entry => !settings.Has(entry.Name));
        if ((settings.Find("file") ?? settings.Find("table")) is { } source)
        {
            return entries.Find(entry => entry != source && entry != settings.Find("columns")) is { } other
                ? throw new InputException($"'{source.Name}' gives the points, so there can be no '{other.Name}'.", other.Location)
                : AddGiven(file, source, settings.Find("columns"));
        }
        if (settings.Find("columns") is { } columns)
            throw new InputException("'columns' chooses among those of a file, and there is no 'file'.", columns.Location);
        var count = settings.Find("count")
            ?? throw new InputException("[sample] needs a count, such as count = 16384, or a file of points.", table.Location);
        if (ranges.Count == 0 && file.Base is null)
            throw new InputException("[sample] has a count, but no parameter to spread the points over.", table.Location);
        return file with
        {
            Sweep = Each(ranges, RangeWithoutPoints, problems),
            Sample = new SampleDesign(
                (int)Whole(count, 1, Limits.SamplePoints),
                Choice(settings.Find("method"), "sobol", "latin") == "latin",
                settings.Find("seed") is { } seed ? Whole(seed, 0, uint.MaxValue) : SampleDesign.UsualSeed,
                Choice(settings.Find("design"), Plain, Saltelli) == Saltelli),
        };
    }

    /// <summary>The count, and the settings that are not the default.</summary>
    public static IEnumerable<string> Lines(SampleDesign design) => new[]
    {
        $"count = {design.Count}",
        design.IsLatin ? $"method = \"{design.Method}\"" : null,
        design.Seed != SampleDesign.UsualSeed ? $"seed = {design.Seed}" : null,
        design.IsSaltelli ? $"design = \"{Saltelli}\"" : null,
    }.OfType<string>();

    /// <summary>Given points, as the last table of a file.</summary>
    public static string Write(GivenPoints points, IEnumerable<string> names) => $"{TableStart}{PointTable.Write(points, names)}\n'''\n";

    /// <summary>The length of a file, less any points that were written at its end.</summary>
    public static int LengthOfModel(string text) =>
        text.IndexOf(TableStart, StringComparison.Ordinal) is >= 0 and var end ? end : text.Length;

    private static ModelFile AddGiven(ModelFile file, Entry<TomlNode> source, Entry<TomlNode>? columns)
    {
        var (text, at) = Text(source);
        string? path = source.Name == "file" ? file.PathOf(text) : null;
        var table = path is null
            ? new PointTable(text, $"the table in {file.Source}")
            : new PointTable(TextFile.Read(path, "a CSV table", at).Text, path);
        var points = table.Read(columns is null ? table.Names : Names(columns).Select(name => name.Text));
        return points.Columns.Count == 0 ? throw new InputException("the points have no column with a name.", (columns ?? source).Location)
            : file.At(points, table.PlaceOf) with { Starts = file.Starts, Paths = path is null ? file.Paths : [.. file.Paths, path] };
    }

    private static Axis RangeWithoutPoints(Entry<TomlNode> entry) => entry.Value switch
    {
        TomlNode.Table table when table.Entries.Find(key => key.Name == "points") is { } points =>
            throw new InputException("a range under [sample] has no 'points': the count is for them all.", points.Location),
        TomlNode.Table => Range(entry, needsPoints: false),
        _ when Spelling.Nearest(entry.Name, Keys) is { } key =>
            throw new InputException($"unknown key '{entry.Name}'. Did you mean '{key}'?", entry.Location),
        _ => throw Expected(entry, "a range such as { from = 0, to = 1 }"),
    };
}
