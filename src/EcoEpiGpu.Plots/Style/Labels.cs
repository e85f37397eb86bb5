using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Files;

namespace EcoEpiGpu.Plots.Style;

/// <summary>What a figure calls things: what the user said, or else their <see cref="Names"/>.</summary>
/// <param name="model">Null if the table that is drawn has none.</param>
/// <param name="given">As in <see cref="FigureOptions.Labels"/>.</param>
internal sealed class Labels(Model? model, IReadOnlyDictionary<string, string> given)
{
    private const string TimeName = "t";

    private readonly HashSet<string> asked = [TimeName];

    public string Time => Given(TimeName) ?? (model?.TimeScale ?? TimeScale.Continuous).Unit;

    /// <summary>A label that is just a name, such as <c>beta_1</c>, is printed as a model's name would be.</summary>
    public static string Parse(string label) =>
        label.Length > 0 && label.All(c => char.IsAsciiLetterOrDigit(c) || c == '_') ? Names.Pretty(label) : Markup.Label(label);

    public string OfState(string state) => Given(state) ?? Names.Pretty(state);

    public string OfAxis(string axis) => Given(axis) ?? Names.OfAxis(model, axis);

    public string OfColumn(string column) => Given(column) ?? (model is null ? Names.Pretty(column) : Names.OfColumn(model, column));

    /// <summary>All that a name may be called on the side of a panel.</summary>
    public IEnumerable<string> TitlesOf(string name) => name == TimeName ? [Time] : [OfState(name), OfAxis(name), OfColumn(name)];

    public string? Given(string name)
    {
        asked.Add(name);
        return given.TryGetValue(name, out string? label) ? Parse(label) : null;
    }

    /// <summary>Fails if something is labelled that is not in the figure, the model or these columns.</summary>
    public void RequireKnown(IEnumerable<string> columns)
    {
        string[] known = [.. asked, .. columns, .. model?.States ?? [], .. model?.File.Parameters.Names ?? []];
        if (given.Keys.Except(known).FirstOrDefault() is { } stray)
            throw new InputException($"cannot label '{stray}': there is no such axis, state or column.{Spelling.Hint(stray, known)}");
    }
}
