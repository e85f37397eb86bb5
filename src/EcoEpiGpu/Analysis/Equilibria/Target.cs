using EcoEpiGpu.Input;

namespace EcoEpiGpu.Analysis.Equilibria;

/// <summary>The equilibrium whose stability is in question, by the species that it has.</summary>
/// <param name="Survivors">As in <see cref="Verdict.Survivors"/>.</param>
/// <param name="Face">Null if no rest there could hold the conserved totals.</param>
/// <param name="Words">As in "the coexistence equilibrium".</param>
internal sealed record Target(string Survivors, Face? Face, string Words)
{
    public const string Coexistence = "the coexistence equilibrium";

    private const string Nobody = "none";

    /// <param name="balance">Of the model.</param>
    /// <param name="text">As a user gives it: its name, its survivors, or <c>none</c>. Null for every species.</param>
    /// <exception cref="InputException">The model has no such name.</exception>
    public static Target Of(Balance balance, string? text)
    {
        var (model, named) = (balance.Model, balance.Model.File.Equilibria.Find(text ?? ""));
        string[] present = text is null ? [.. model.States]
            : named is not null ? [.. named.Value.Select(name => name.Text)]
            : text == Nobody && !model.States.Contains(text) ? []
            : text.Split('+', StringSplitOptions.TrimEntries);
        if (present.Except(model.States).FirstOrDefault() is { } stranger)
        {
            throw new InputException(
                $"{model.Name} has no species or equilibrium '{stranger}'."
                + Spelling.Hint(stranger, model.Species.Concat(model.File.Equilibria.Names)));
        }
        string survivors = string.Join('+', model.Species.Intersect(present));
        return new(
            survivors,
            Face.Of(balance, i => present.Contains(model.States[i])),
            text is null ? Coexistence
            : named is not null ? $"the equilibrium {text}"
            : survivors.Length == 0 ? "the equilibrium with no species"
            : $"the equilibrium with {survivors}");
    }

    /// <summary>Whether a trajectory comes to rest with just these species.</summary>
    public bool IsKindOf(Verdict verdict) => verdict.Regime is Regime.Equilibrium or Regime.Extinction && verdict.Survivors == Survivors;
}
