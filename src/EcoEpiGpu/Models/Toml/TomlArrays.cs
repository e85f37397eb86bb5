using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;

namespace EcoEpiGpu.Models.Toml;

/// <summary>Reads a table whose entries may be vectors and matrices, written as lists or named as CSV files.</summary>
internal static class TomlArrays
{
    public static ModelFile Add(
        ModelFile file, Entry<TomlNode> table, Problems problems, Func<ModelFile, Section<Formula>, ModelFile> with)
    {
        List<string> paths = [.. file.Paths];
        Formula Read(Entry<TomlNode> entry) => entry.Value switch
        {
            TomlNode.List list when !TomlValues.TopKeys.Contains(entry.Name) || list.Items is [not TomlNode.Text, ..] =>
                ArrayOf(ElementsOf(entry, list), list.Location),
            TomlNode.Table { Entries: [{ Name: "file" } named] } => FromFile(TomlValues.Text(named)),
            _ => TomlValues.Formula(entry),
        };
        Formula FromFile(Formula name)
        {
            paths.Add(file.PathOf(name.Text));
            return ArrayOf(MatrixTable.Read(TextFile.Read(paths[^1], "a CSV table", name.Location).Text, paths[^1]), name.Location);
        }

        var values = TomlValues.Each(TomlValues.Entries(table), Read, problems);
        return with(file with { Paths = paths }, values);
    }

    private static Formula ArrayOf(List<(int[] Subscripts, Formula Value)> elements, Location at) => new("", at) { Elements = elements };

    private static List<(int[] Subscripts, Formula Value)> ElementsOf(Entry<TomlNode> entry, TomlNode node)
    {
        if (node is not TomlNode.List list)
            return [([], TomlValues.Formula(entry with { Value = node }))];
        if (list.Items.Count == 0)
            throw new InputException($"'{entry.Name}' has an empty list.", list.Location);
        var rows = list.Items.Select(item => ElementsOf(entry, item)).ToList();
        if (rows.FindIndex(row => !row[^1].Subscripts.SequenceEqual(rows[0][^1].Subscripts)) is > 0 and var odd)
        {
            throw new InputException(
                $"the rows of '{entry.Name}' must be alike, but row {odd + 1} has {rows[odd].Count} values and the first {rows[0].Count}.",
                list.Items[odd].Location);
        }
        return [.. rows.SelectMany((row, k) => row.Select(element => ((int[])[k + 1, .. element.Subscripts], element.Value)))];
    }
}
