using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;

namespace EcoEpiGpu.Models.Toml;

/// <summary>Reads the TOML form of a model file.</summary>
internal static class TomlReader
{
    private static readonly string[] Keys = ["model", "description", "citation", "species"];
    private static readonly string[] Tables =
        ["parameters", "definitions", "equations", "initial", "sweep", "starts", "outputs", "solver", "equilibria"];
    private static readonly string[] RangeKeys = ["from", "to", "points", "scale", "values"];

    public static ModelFile Read(string text, string source)
    {
        var file = new ModelFile(source);
        var problems = new Problems();
        foreach (var entry in TomlNode.Parse(text, source).Entries)
            problems.Try(() => file = Add(file, entry, problems));
        problems.ThrowIfAny();
        return file;
    }

    private static ModelFile Add(ModelFile file, Entry<TomlNode> entry, Problems problems) => entry.Name switch
    {
        "model" => file with { Base = Text(entry) },
        "description" => file with { Description = Text(entry).Text },
        "citation" => file with { Citation = Text(entry).Text },
        "species" => file with { Species = Names(entry) },
        "parameters" => file with { Parameters = Each(Entries(entry), Formula, problems) },
        "definitions" => file with { Definitions = Each(Entries(entry), Formula, problems) },
        "equations" => file with { Equations = Each(Entries(entry), Formula, problems) },
        "initial" => file with { Initial = Each(Entries(entry), Formula, problems) },
        "outputs" => file with { Outputs = Each(Entries(entry), Formula, problems) },
        "solver" => file with { Solver = Each(Entries(entry), Formula, problems) },
        "equilibria" => file with { Equilibria = Each(Entries(entry), Names, problems) },
        "sweep" => file with { Sweep = Each(Entries(entry), axis => Range(axis, needsPoints: true), problems) },
        "starts" => AddStarts(file, Entries(entry), problems),
        _ => throw new InputException($"unknown key '{entry.Name}'.{Spelling.Hint(entry.Name, [.. Keys, .. Tables])}", entry.Location),
    };

    private static ModelFile AddStarts(ModelFile file, List<Entry<TomlNode>> entries, Problems problems)
    {
        var count = entries.Find(entry => entry.Name == "count" && entry.Value is not TomlNode.Table);
        double starts = count is null ? 1 : Number(count);
        if (starts < 1 || starts > Limits.Starts || !double.IsInteger(starts))
            throw new InputException($"'count' must be a whole number from 1 to {Numbers.Count(Limits.Starts)}.", count?.Location);
        if (count is not null && entries.Count == 1 && file.Base is null)
            throw new InputException("[starts] has a count, but no state to spread the starts over.", count.Location);
        // Without a count of its own, the file may still get one from its base.
        bool needsPoints = count is null && file.Base is null;
        return file with
        {
            StartCount = count is null ? null : (int)starts,
            Starts = Each(entries.Where(entry => entry != count), range => Range(range, needsPoints), problems),
        };
    }

    private static Section<T> Each<T>(IEnumerable<Entry<TomlNode>> entries, Func<Entry<TomlNode>, T> read, Problems problems)
    {
        var section = new List<Entry<T>>();
        foreach (var entry in entries)
            problems.Try(() => section.Add(new(entry.Name, read(entry), entry.Location)));
        return new Section<T>(section);
    }

    private static Axis Range(Entry<TomlNode> entry, bool needsPoints)
    {
        if (entry.Value is not TomlNode.Table table)
            throw Expected(entry, "a range such as { from = 0, to = 1, points = 100 } or { values = [1, 2] }");
        if (table.Entries.Find(key => !RangeKeys.Contains(key.Name)) is { } unknown)
            throw new InputException($"unknown key '{unknown.Name}'.{Spelling.Hint(unknown.Name, RangeKeys)}", unknown.Location);

        var keys = new Section<TomlNode>(table.Entries);
        if (keys.Find("values") is { } values)
        {
            return keys.Count > 1 ? throw new InputException($"'{entry.Name}' takes either 'values' or a range, not both.", entry.Location)
                : values.Value is not TomlNode.List list ? throw Expected(values, "a list of numbers")
                : Axis.List(entry.Name, [.. list.Items.Select(item => Number(values with { Value = item }))], entry.Location);
        }

        double Required(string key) =>
            Number(keys.Find(key) ?? throw new InputException($"the range of '{entry.Name}' has no '{key}'.", entry.Location));
        var scale = keys.Find("scale") is { } given ? Text(given) : null;
        if (scale is { Text: not ("linear" or "log") })
            throw new InputException($"unknown scale '{scale.Text}'.{Spelling.Hint(scale.Text, ["linear", "log"])}", scale.Location);
        double from = Required("from"), to = Required("to"), points = needsPoints || keys.Has("points") ? Required("points") : 2;
        return Axis.Range(entry.Name, from, to, points, scale?.Text == "log", entry.Location);
    }

    private static List<Entry<TomlNode>> Entries(Entry<TomlNode> entry) =>
        (entry.Value as TomlNode.Table)?.Entries ?? throw Expected(entry, $"a table, written [{entry.Name}]");

    private static Formula Formula(Entry<TomlNode> entry) => entry.Value switch
    {
        TomlNode.Number number when double.IsFinite(number.Value) => new Formula(Numbers.Exact(number.Value), number.Location),
        TomlNode.Text text => new Formula(text.Value, text.Location),
        TomlNode.List when Keys.Contains(entry.Name) =>
            throw new InputException($"'{entry.Name}' must stand above the first [table].", entry.Location),
        _ => throw Expected(entry, "a finite number, or an expression in quotes"),
    };

    private static double Number(Entry<TomlNode> entry) =>
        entry.Value is TomlNode.Number number ? number.Value : Scope.Constant(Formula(entry));

    private static Formula Text(Entry<TomlNode> entry) =>
        entry.Value is TomlNode.Text ? Formula(entry) : throw Expected(entry, "text in quotes");

    private static IReadOnlyList<Formula> Names(Entry<TomlNode> entry) => entry.Value is TomlNode.List list
        ? [.. list.Items.Select(item => Text(entry with { Value = item }))]
        : throw Expected(entry, "a list of names, such as [\"x\", \"y\"]");

    private static InputException Expected(Entry<TomlNode> entry, string wanted) =>
        new($"'{entry.Name}' must be {wanted}.", entry.Value.Location);
}
