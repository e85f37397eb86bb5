using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Files;
using static EcoEpiGpu.Models.Toml.TomlValues;

namespace EcoEpiGpu.Models.Toml;

/// <summary>Reads the TOML form of a model file.</summary>
internal static class TomlReader
{
    private static readonly string[] Tables =
    [
        "parameters", "definitions", "equations", "new_infections", "initial", "sweep", "sample", "starts", "outputs", "solver",
        "equilibria", "history", "indices", PulseTable.Key,
    ];

    public static ModelFile Read(string text, string source)
    {
        var file = new ModelFile(source);
        if (text.AsSpan().TrimStart().StartsWith('<'))
            throw new InputException("this looks like XML. The name of an SBML file must end in .xml or .sbml.", file.Whole);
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
        "hold_at_zero" => file with { HoldsAtZero = (entry.Value as TomlNode.Truth ?? throw Expected(entry, "true or false")).Value },
        "infected" => file with { Infected = Names(entry) },
        "wiener" => file with { Wiener = new(Names(entry).Select(name => new Entry<Expressions.Formula>(name.Text, name, name.Location))) },
        "new_infections" => file with { NewInfections = Each(Entries(entry), Formula, problems) },
        "time" => file with { StatedTimeScale = TimeScaleOf(entry) },
        PulseTable.Key => file with { Pulses = [.. file.Pulses, .. Pulses(entry, problems)] },
        "indices" => file with { Indices = Each(Entries(entry), index => (int)Whole(index, 1, Limits.Elements), problems) },
        "parameters" => TomlArrays.Add(file, entry, problems, (read, values) => read with { Parameters = values }),
        "definitions" => file with { Definitions = Each(Entries(entry), Formula, problems) },
        "equations" => file with { Equations = Each(Entries(entry), Formula, problems) },
        "initial" => TomlArrays.Add(file, entry, problems, (read, values) => read with { Initial = values }),
        "history" => file with { History = Each(Entries(entry), Formula, problems) },
        "outputs" => file with { Outputs = Each(Entries(entry), Formula, problems) },
        "solver" => file with { Solver = Each(Entries(entry), Formula, problems) },
        "equilibria" => file with { Equilibria = Each(Entries(entry), Names, problems) },
        "sweep" or "sample" when file.Sweep.Count > 0 || file.Sample is not null =>
            throw new InputException("[sample] takes the place of [sweep], so a file cannot have both.", entry.Location),
        "sample" => TomlSample.Add(file, entry, problems),
        "sweep" => file with { Sweep = Each(Entries(entry), axis => Range(axis, needsPoints: true), problems) },
        "starts" => AddStarts(file, Entries(entry), problems),
        _ => throw new InputException($"unknown key '{entry.Name}'.{Spelling.Hint(entry.Name, [.. TopKeys, .. Tables])}", entry.Location),
    };

    private static IEnumerable<PulseTable> Pulses(Entry<TomlNode> entry, Problems problems)
    {
        foreach (var table in entry.Value is TomlNode.List list ? list.Items : [entry.Value])
        {
            var all = Entries(entry with { Value = table });
            var atStart = all.Find(one => one is { Name: PulseTable.AtStartKey, Value: TomlNode.Truth });
            var entries = Each(all.Where(one => one != atStart), Formula, problems);

            // Beside 'every', a state may be called 'when'.
            var (every, offset) = (entries.Find(PulseTable.EveryKey), entries.Find(PulseTable.OffsetKey));
            var when = every is null ? entries.Find(PulseTable.WhenKey) : null;
            var after = entries.Without(when is null ? [PulseTable.EveryKey, PulseTable.OffsetKey] : [PulseTable.WhenKey]);
            if ((every ?? when) is null)
                problems.Add("a pulse needs its period or its condition, such as every = 1 or when = \"x > 0.8\".", table.Location);
            else if (after.Count == 0)
                problems.Add("this pulse changes no state. Give a new value, such as x = \"0.5*x\".", table.Location);
            else if (when is null && atStart is not null)
                problems.Add("'at_start' goes with 'when'. For a pulse at t = 0, change [initial].", atStart.Location);
            else
                yield return when is null ? new(after) { Every = every!.Value, Offset = offset?.Value }
                    : new(after) { When = when.Value, AtStart = atStart?.Value is TomlNode.Truth { Value: true } };
        }
    }

    private static ModelFile AddStarts(ModelFile file, List<Entry<TomlNode>> entries, Problems problems)
    {
        var count = entries.Find(entry => entry.Name == "count" && entry.Value is not TomlNode.Table);
        int? starts = count is null ? null : (int)Whole(count, 1, Limits.Starts);
        if (count is not null && entries.Count == 1 && file.Base is null)
            throw new InputException("[starts] has a count, but no state to spread the starts over.", count.Location);
        // Without a count of its own, the file may still get one from its base.
        bool needsPoints = count is null && file.Base is null;
        return file with
        {
            StartCount = starts,
            Starts = Each(entries.Where(entry => entry != count), range => Range(range, needsPoints), problems),
        };
    }

    private static TimeScale TimeScaleOf(Entry<TomlNode> entry)
    {
        string[] names = Array.ConvertAll(TimeScale.All, scale => scale.Name);
        return TimeScale.All[Array.IndexOf(names, Choice(entry, names))];
    }
}
