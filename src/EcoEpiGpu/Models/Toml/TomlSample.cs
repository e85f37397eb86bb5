using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Models.Grids;
using static EcoEpiGpu.Models.Toml.TomlValues;

namespace EcoEpiGpu.Models.Toml;

/// <summary>Reads and writes <c>[sample]</c>. An entry that is a range is a parameter's, even under the name of a setting.</summary>
internal static class TomlSample
{
    private const string Plain = "plain", Saltelli = "saltelli";

    private static readonly string[] Keys = ["count", "method", "seed", "design"];

    public static ModelFile Add(ModelFile file, Entry<TomlNode> table, Problems problems)
    {
        var entries = Entries(table);
        var settings = new Section<TomlNode>(entries.Where(entry => Keys.Contains(entry.Name) && entry.Value is not TomlNode.Table));
        var ranges = entries.FindAll(entry => !settings.Has(entry.Name));
        var count = settings.Find("count") ?? throw new InputException("[sample] needs a count, such as count = 16384.", table.Location);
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
