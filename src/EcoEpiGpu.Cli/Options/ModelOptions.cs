using System.CommandLine;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Storage.Maps;

namespace EcoEpiGpu.Cli.Options;

/// <summary>The options that change a model: <c>--set</c> and <c>--axis</c>.</summary>
internal sealed class ModelOptions(Command command, bool withAxes = true)
{
    private readonly Option<string[]> sets =
        command.WithValue<string[]>("--set", "name=value", "Fix a parameter or a starting value. Repeatable.");

    private readonly Option<string[]>? axes = withAxes
        ? command.WithValue<string[]>(
            "--axis", "name=from:to:points[:log]",
            "Sweep a parameter or a starting value; or list its values, as in k=0,0.5,2. Repeatable.")
        : null;

    /// <summary>For a command that looks at one point.</summary>
    public static void WarnOfSweep(Terminal terminal, Model model)
    {
        string axes = string.Join(" and ", model.Axes.Select(axis => axis.Name));
        if (model.Axes.Count > 0)
            terminal.Warn($"the {(model.Grid.Design is null ? "sweep" : "sample")} plays no part here. Use --set to choose {axes}.");
    }

    public static void RequireChangeable(ParseResult parsed, string[] sources)
    {
        if (sources.All(FileNames.IsTable) && parsed.Tokens.FirstOrDefault(token => token.Value is "--set" or "--axis") is { } change)
            throw new InputException($"{change.Value} cannot change a finished map. Give its model file instead.");
    }

    public Model Load(ParseResult parsed, string pathOrName) => new(Apply(parsed, ModelLoader.Load(pathOrName)));

    /// <summary>A map holds its whole sweep, so it can stand for the file that it was made from.</summary>
    public Model LoadSweep(ParseResult parsed, string pathOrName) => FileNames.IsTable(pathOrName)
        ? new(Apply(parsed, MapReader.HeaderOf(pathOrName).Model.File with { Paths = [pathOrName] }))
        : Load(parsed, pathOrName);

    public ModelFile Apply(ParseResult parsed, ModelFile file)
    {
        var problems = new Problems();
        foreach (string text in parsed.GetValue(sets) ?? [])
            problems.Try(() => file = file.Set(Assignment("--set", text, "r=1.5")));
        foreach (string text in axes is null ? [] : parsed.GetValue(axes) ?? [])
            problems.Try(() => file = file.Vary(AxisOf(Assignment("--axis", text, "r=0.5:2:256"))));
        problems.ThrowIfAny();
        return file;
    }

    public static Entry<Formula> Assignment(string option, string text, string example)
    {
        var at = new Location(option, 0, 0, text);
        int equals = text.IndexOf('=');
        return equals > 0
            ? new(text[..equals].Trim(), new Formula(text[(equals + 1)..], at.Plus(equals + 1)), at)
            : throw new InputException($"expected a name, '=' and a value, as in {option} {example}.", at);
    }

    /// <summary>From from:to:points[:log], or from a list of values.</summary>
    public static Entry<Axis> AxisOf(Entry<Formula> entry)
    {
        var (name, (text, at), _) = entry;
        bool isList = !text.Contains(':');
        string[] parts = isList ? NamedLists.Split(entry.Value) : text.Split(':');
        if (isList ? parts.Length < 2 : parts is not ([_, _, _] or [_, _, _, "log" or "linear"]))
            throw new InputException("expected from:to:points, from:to:points:log, or a list of values such as 0,0.5,2.", at);
        double[] numbers = NamedLists.Numbers(entry.Value, isList ? parts : parts[..3]);
        var axis = isList
            ? Axis.List(name, numbers, entry.Location)
            : Axis.Range(name, numbers[0], numbers[1], numbers[2], parts[^1] == "log", entry.Location);
        return new(name, axis, entry.Location);
    }
}
