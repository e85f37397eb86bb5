using System.Globalization;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;

namespace EcoEpiGpu.Models.Toml;

/// <summary>Writes a model as one TOML file that refers to no other.</summary>
internal static class TomlWriter
{
    public static string Write(ModelFile file)
    {
        var lines = new List<string>();
        void Table<T>(string name, Section<T> section, Func<T, string> value, params IEnumerable<string> settings)
        {
            if (section.Count == 0)
                return;
            lines.AddRange(["", $"[{name}]", .. settings]);
            lines.AddRange(section.Select(entry => $"{Key(entry.Name)} = {value(entry.Value)}"));
        }

        if (file.Description is not null)
            lines.Add($"description = {Quote(file.Description)}");
        if (file.Citation is not null)
            lines.Add($"citation = {Quote(file.Citation)}");
        if (file.Species is not null)
            lines.Add($"species = {Names(file.Species)}");
        if (file.HoldsAtZero == false)
            lines.Add("hold_at_zero = false");
        if (file.Infected is not null)
            lines.Add($"infected = {Names(file.Infected)}");
        if (file.Wiener.Count > 0)
            lines.Add($"wiener = [{string.Join(", ", file.Wiener.Names.Select(Quote))}]");
        if (file.TimeScale != TimeScale.Continuous)
            lines.Add($"time = {Quote(file.TimeScale.Name)}");
        Table("parameters", file.Parameters, Value);
        Table("definitions", file.Definitions, Value);
        Table("equations", file.Equations, formula => Quote(formula.Text));
        foreach (var pulse in file.Pulses)
            Table($"[{PulseTable.Key}]", pulse.After, formula => Quote(formula.Text), Cue(pulse));
        Table("new_infections", file.NewInfections, formula => Quote(formula.Text));
        Table("initial", file.Initial, Value);
        Table("history", file.History, Value);
        if (file.Sample is null)
            Table("sweep", file.Sweep, axis => Range(axis, withPoints: true));
        else if (file.Sample.Given is null)
            Table("sample", file.Sweep, axis => Range(axis, withPoints: false), TomlSample.Lines(file.Sample));
        Table(
            "starts", file.Starts, axis => Range(axis, file.StartCount is null), file.StartCount is { } count ? [$"count = {count}"] : []);
        Table("outputs", file.Outputs, Value);
        Table("solver", file.Solver, Value);
        Table("equilibria", file.Equilibria, Names);
        string points = file is { Sample.Given: { } given, Sweep.Count: > 0 } ? TomlSample.Write(given, file.Sweep.Names) : "";
        return string.Join('\n', lines).TrimStart('\n') + "\n" + points;
    }

    private static IEnumerable<string> Cue(PulseTable pulse) => new[]
    {
        pulse.Every is null ? null : $"{PulseTable.EveryKey} = {Value(pulse.Every)}",
        pulse.Offset is null ? null : $"{PulseTable.OffsetKey} = {Value(pulse.Offset)}",
        pulse.When is null ? null : $"{PulseTable.WhenKey} = {Quote(pulse.When.Text)}",
        pulse.AtStart ? $"{PulseTable.AtStartKey} = true" : null,
    }.OfType<string>();

    private static string Key(string name) =>
        name.Length > 0 && name.All(c => char.IsAsciiLetterOrDigit(c) || c == '_') ? name : Quote(name);

    private static string Value(Formula formula) =>
        double.TryParse(formula.Text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number)
            ? Numbers.Exact(number)
            : Quote(formula.Text);

    private static string Names(IReadOnlyList<Formula> names) => $"[{string.Join(", ", names.Select(name => Quote(name.Text)))}]";

    private static string Range(Axis axis, bool withPoints) => axis.Listed is { } values
        ? $"{{ values = [{string.Join(", ", values.Select(Numbers.Exact))}] }}"
        : $"{{ from = {Numbers.Exact(axis.From)}, to = {Numbers.Exact(axis.To)}"
            + (withPoints ? $", points = {axis.Points}" : "") + (axis.IsLogarithmic ? ", scale = \"log\" }" : " }");

    private static string Quote(string text) =>
        $"\"{string.Concat(text.Select(c => c is '"' or '\\' ? $"\\{c}" : char.IsControl(c) ? $"\\u{(int)c:X4}" : c.ToString()))}\"";
}
