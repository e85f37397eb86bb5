using System.Collections.Concurrent;
using EcoEpiGpu.Structure;

namespace EcoEpiGpu.Dynamics;

/// <summary>A model's dynamics under each set of assumptions that its cells come to need. Most sweeps need one. Safe to share.</summary>
internal sealed class ModelVariants(Model model, Purpose purpose)
{
    private readonly ConcurrentDictionary<Assumptions, Lazy<ModelDynamics>> variants = [];

    public Model Model => model;

    /// <summary>What the first cell starts with.</summary>
    public ModelDynamics First => this[model.Structure.AssumptionsAt(model.Sample[0])];

    public ModelDynamics this[Assumptions assumed] =>
        variants.GetOrAdd(assumed, _ => new(() => new ModelDynamics(model, assumed, purpose))).Value;
}
