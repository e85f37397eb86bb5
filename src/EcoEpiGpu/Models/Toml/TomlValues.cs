using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;

namespace EcoEpiGpu.Models.Toml;

/// <summary>Reads an entry as the kind of value that its key needs, or says what was expected.</summary>
internal static class TomlValues
{
    private static readonly string[] RangeKeys = ["from", "to", "points", "scale", "values"];

    /// <summary>The keys that stand above the first table.</summary>
    public static string[] TopKeys { get; } = ["model", "description", "citation", "species", "hold_at_zero", "infected", "wiener", "time"];

    public static Section<T> Each<T>(IEnumerable<Entry<TomlNode>> entries, Func<Entry<TomlNode>, T> read, Problems problems)
    {
        var section = new List<Entry<T>>();
        foreach (var entry in entries)
            problems.Try(() => section.Add(new(entry.Name, read(entry), entry.Location)));
        return new Section<T>(section);
    }

    public static Axis Range(Entry<TomlNode> entry, bool needsPoints)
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

    public static List<Entry<TomlNode>> Entries(Entry<TomlNode> entry) =>
        (entry.Value as TomlNode.Table)?.Entries ?? throw Expected(entry, $"a table, written [{entry.Name}]");

    public static Formula Formula(Entry<TomlNode> entry) => entry.Value switch
    {
        TomlNode.Number number when double.IsFinite(number.Value) => new Formula(Numbers.Exact(number.Value), number.Location),
        TomlNode.Text { Value: "discrete" } when entry.Name == "time" =>
            throw new InputException("'time' must stand above the first [table].", entry.Location),
        TomlNode.Text text => new Formula(text.Value, text.Location),
        TomlNode.List or TomlNode.Truth when TopKeys.Contains(entry.Name) =>
            throw new InputException($"'{entry.Name}' must stand above the first [table].", entry.Location),
        _ => throw Expected(entry, "a finite number, or an expression in quotes"),
    };

    public static double Number(Entry<TomlNode> entry) =>
        entry.Value is TomlNode.Number number ? number.Value : Scope.Constant(Formula(entry));

    public static long Whole(Entry<TomlNode> entry, long least, long most) =>
        Number(entry) is var number && number >= least && number <= most && double.IsInteger(number) ? (long)number
        : throw new InputException($"'{entry.Name}' must be a whole number from {least} to {Numbers.Count(most)}.", entry.Location);

    public static string? Choice(Entry<TomlNode>? entry, params string[] choices) =>
        entry is null ? null
        : Text(entry) is var given && choices.Contains(given.Text) ? given.Text
        : throw new InputException($"unknown {entry.Name} '{given.Text}'. It is \"{choices[0]}\" or \"{choices[1]}\".", given.Location);

    public static Formula Text(Entry<TomlNode> entry) =>
        entry.Value is TomlNode.Text text ? new Formula(text.Value, text.Location) : throw Expected(entry, "text in quotes");

    public static IReadOnlyList<Formula> Names(Entry<TomlNode> entry) => entry.Value is TomlNode.List list
        ? [.. list.Items.Select(item => Text(entry with { Value = item }))]
        : throw Expected(entry, "a list of names, such as [\"x\", \"y\"]");

    public static InputException Expected(Entry<TomlNode> entry, string wanted) =>
        new($"'{entry.Name}' must be {wanted}.", entry.Value.Location);
}
