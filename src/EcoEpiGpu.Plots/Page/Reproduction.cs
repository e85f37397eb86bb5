using System.Text.RegularExpressions;
using EcoEpiGpu.Models;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;

namespace EcoEpiGpu.Plots.Page;

/// <summary>How a command names a map's model: as a built-in one with some values set, or else as a file that the page hands out.</summary>
/// <param name="File">The command's FILE.</param>
/// <param name="Settings">Each <c>name=value</c> for <c>--set</c>, besides those of the cell.</param>
/// <param name="Toml">The text to save as <paramref name="File"/>; null for a built-in model.</param>
internal sealed partial record Reproduction(string File, string[] Settings, string? Toml)
{
    public static Reproduction Of(Model model)
    {
        var file = model.File;
        foreach (string name in Model.BuiltInNames)
        {
            var basis = ModelLoader.BuiltIn(name);
            bool same = Texts(file.Equations).SequenceEqual(Texts(basis.Equations))
                && Texts(file.Definitions).SequenceEqual(Texts(basis.Definitions))
                && Texts(file.Solver).SequenceEqual(Texts(basis.Solver))
                && file.Pulses.SequenceEqual(basis.Pulses) && file.TimeScale == basis.TimeScale
                && file.Parameters.Names.ToHashSet().SetEquals(basis.Parameters.Names)
                && model.Species.SequenceEqual(basis.Species?.Select(species => species.Text) ?? []);
            string[] settings =
            [
                .. Texts(file.Parameters.With(file.Initial).Without([.. file.Sweep.Names, .. file.Starts.Names]))
                    .Except(Texts(basis.Parameters.With(basis.Initial))),
            ];
            if (same && settings.All(setting => !NeedsQuoting().IsMatch(setting.Replace('=', '-'))))
                return new Reproduction(name, settings, null);
        }
        return new Reproduction($"{NeedsQuoting().Replace(model.Name, "_").TrimStart('-')}-map.toml", [], model.ToToml());
    }

    private static IEnumerable<string> Texts(Section<Formula> section) => section.Select(entry => $"{entry.Name}={entry.Value.Text}");

    // A command is pasted into any shell, so it holds only characters that mean nothing to one.
    [GeneratedRegex(@"[^\w.+-]")]
    private static partial Regex NeedsQuoting();
}
