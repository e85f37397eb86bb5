using EcoEpiGpu.Input;

namespace EcoEpiGpu.Models.Indices;

/// <summary>The names that a model declares, and the elements of those that are indexed.</summary>
internal sealed class IndexedNames
{
    private readonly HashSet<string> declared = [];
    private readonly Dictionary<string, List<Element>> stems = [];
    private readonly Dictionary<string, int[]> shapes = [];

    /// <summary>Declares the names of a table.</summary>
    public void Add<T>(IEnumerable<Instance<T>> table, Problems problems)
    {
        foreach (var (entry, _, element) in table)
        {
            if (!declared.Add(entry.Name) || element is null)
                continue;
            var elements = stems.TryGetValue(element.Stem, out var known) ? known : stems[element.Stem] = [];
            if (elements is [var first, ..] && first.Subscripts.Length != element.Subscripts.Length)
                problems.Add($"'{element.Stem}' has {Subscripts(first)} elsewhere, and {Subscripts(element)} here.", entry.Location);
            else
                elements.Add(element);
        }
    }

    /// <summary>Notes that a name was given as a vector or a matrix, of which that is the last element.</summary>
    public void AddArray(Element last) => shapes[last.Stem] = last.Subscripts;

    public bool Has(string name) => declared.Contains(name);

    /// <summary>Null unless the name is indexed.</summary>
    public IReadOnlyList<Element>? ElementsOf(string stem) => stems.GetValueOrDefault(stem);

    /// <summary>The length of a vector or a matrix along each subscript. Null for any other name.</summary>
    public int[]? ShapeOf(string stem) => shapes.GetValueOrDefault(stem);

    /// <summary>Null if there is such an element.</summary>
    public string? WhyNot(Element element) => ElementsOf(element.Stem) switch
    {
        [var first, ..] when first.Subscripts.Length != element.Subscripts.Length =>
            $"'{element.Stem}' takes {Subscripts(first)}, not {element.Subscripts.Length}.",
        _ when Has(element.Name) && element.Subscripts.All(subscript => subscript >= 0) => null,
        [var first, ..] all => $"there is no {element}: '{element.Stem}' runs from {first} to {all[^1]}.",
        _ when Has(element.Stem) => $"'{element.Stem}' has no elements. To multiply it, write '*' and group with round brackets.",
        _ => $"unknown name '{element.Stem}'.{Spelling.Hint(element.Stem, stems.Keys)}",
    };

    private static string Subscripts(Element element) =>
        element.Subscripts.Length == 1 ? "one subscript" : $"{element.Subscripts.Length} subscripts";
}
