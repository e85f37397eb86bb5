using EcoEpiGpu.Structure;

namespace EcoEpiGpu.Verdicts;

internal static class PresumptionNote
{
    /// <summary>The presumptions that a trajectory put to the test, and how to overrule them. Null if there were none.</summary>
    public static string? Of(Model model, Assumptions assumed)
    {
        string? Clause(Premise premise, string one, string several) =>
            model.States.Where((_, i) => assumed[i] == premise).ToArray() is { Length: > 0 } names
                ? $"{string.Join(", ", names)} {(names.Length == 1 ? one : several)}"
                : null;
        string?[] clauses =
        [
            Clause(Premise.Emptied, "was presumed a population, and held at zero", "were presumed populations, and held at zero"),
            Clause(Premise.Crosses, "lives on below zero, so is no population", "live on below zero, so are no populations"),
        ];
        return clauses is [null, null] ? null
            : $"{string.Join("; ", clauses.OfType<string>())}; to say otherwise, list just the populations under 'species'";
    }
}
