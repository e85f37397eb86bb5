using System.Runtime.CompilerServices;

namespace EcoEpiGpu.Structure;

/// <summary>A model's structure is found when first asked for, and kept as long as the model.</summary>
internal static class ModelStructures
{
    private static readonly ConditionalWeakTable<Model, ModelStructure> Found = [];

    extension(Model model)
    {
        public ModelStructure Structure => Found.GetValue(model, model => new(model));
    }
}
