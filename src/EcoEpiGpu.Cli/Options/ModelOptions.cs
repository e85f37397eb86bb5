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
        ? command.WithValue<string[]>("--axis", "name=from:to:points[:log]", "Sweep a parameter or a starting value. Repeatable.")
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
            problems.Try(() => file = file.Vary(Range(Assignment("--axis", text, "r=0.5:2:256"))));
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

    private static Entry<Axis> Range(Entry<Formula> entry)
    {
        string[] parts = entry.Value.Text.Split(':');
        if (parts is not ([_, _, _] or [_, _, _, "log" or "linear"]))
            throw new InputException("expected from:to:points or from:to:points:log.", entry.Value.Location);
        double Number(int k) =>
            Scope.Constant(new Formula(parts[k], entry.Value.Location.Plus(parts.Take(k).Sum(part => part.Length + 1))));
        return new(entry.Name, Axis.Range(entry.Name, Number(0), Number(1), Number(2), parts[^1] == "log", entry.Location), entry.Location);
    }
}
