using System.CommandLine;
using System.Text.RegularExpressions;
using EcoEpiGpu.Input;

namespace EcoEpiGpu.Cli.Options;

/// <summary>The options that give <c>simulate</c> several starts.</summary>
internal sealed class StartOptions(Command command)
{
    /// <summary>More trajectories than this make a blot of any figure.</summary>
    private const int MostStarts = 256;

    private readonly Option<string[]> starts = command.WithValue<string[]>(
        "--start", "x=value[,y=value...]", "A trajectory from these starting values, and the model's own for the rest. Repeatable.");

    private readonly Option<bool> all = command.WithFlag("--all-starts", "A trajectory from each of the file's [starts].");

    /// <summary>The model once for each start. With neither option, that is its own.</summary>
    public Model[] Read(ParseResult parsed, Model model)
    {
        string[] given = parsed.GetValue(starts) ?? [];
        int own = parsed.GetValue(all) ? model.Starts.Points.Count : 0;
        if (own > 0 && model.Starts.Ranges.Count == 0)
            throw new InputException($"{model.Name} has no [starts]. Give each with --start.");
        if (own + given.Length > MostStarts)
            throw new InputException($"a simulation may have {MostStarts} starts, and this has {Numbers.Count(own + given.Length)}.");
        var listed = model.Starts.Points.Take(own).Select(point =>
            model.Starts.Ranges.Zip(point).Aggregate(model, (started, value) => started.With(value.First.Name, value.Second)));
        return own + given.Length == 0 ? [model] : [.. listed, .. given.Select(text => From(model, text))];
    }

    // A comma inside a formula is not followed by a name and '='.
    private static Model From(Model model, string text) => new(Regex.Split(text, @",(?=\s*\w+\s*=[^=])")
        .Select(part => ModelOptions.Assignment("--start", part, "x=1,y=0.5"))
        .Aggregate(model.File, (file, entry) => model.States.Contains(entry.Name)
            ? file.Set(entry)
            : throw new InputException($"'{entry.Name}' is not a state.{Spelling.Hint(entry.Name, model.States)}", entry.Location)));
}
