using System.Runtime.CompilerServices;

namespace EcoEpiGpu.Reference;

/// <summary>What trial trajectories show of a model, found when first asked for and kept as long as the model.</summary>
internal static class ModelPresumptions
{
    private static readonly ConditionalWeakTable<Model, Presumptions> Tried = [];
    private static readonly ConditionalWeakTable<Model, bool[]> Populations = [];

    extension(Model model)
    {
        public Presumptions Presumptions => Tried.GetValue(model, model => new(model));

        /// <summary>For each state, whether it is in <see cref="Model.Species"/>.</summary>
        public IReadOnlyList<bool> IsSpecies => Populations.GetValue(model, FindSpecies);
    }

    private static bool[] FindSpecies(Model model) =>
    [
        .. model.States.Select((_, i) => model.File.Species is not null ? model.ListsAsSpecies(i)
            : model.Presumptions.Tried.Any(assumed => model.Presumptions.IsSpecies(assumed, i))),
    ];
}
