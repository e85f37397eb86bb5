using System.Collections.Concurrent;

namespace EcoEpiGpu.Structure.Fields;

/// <summary>A model's dynamics under each set of assumptions that its cells come to need. Most sweeps need one. Safe to share.</summary>
internal sealed class ModelVariants(Model model, Purpose purpose, double mostSteps = double.PositiveInfinity)
{
    private readonly ConcurrentDictionary<Assumptions, Lazy<ModelDynamics>> variants = [];
    private readonly ConcurrentDictionary<string, Lazy<ModelVariants?>> edges = [];
    private readonly Lazy<ModelVariants> invasion = new(() => new(model, Purpose.Invasion));
    private readonly Lazy<ModelVariants?> diseaseFree =
        new(() => model.Structure.Infection?.DiseaseFree is { } free ? ForMap(free, mostSteps) : null);

    private readonly Lazy<ModelVariants> quiet = new(() => new(new Model(model.File.WithoutNoise()), purpose, mostSteps));

    public Model Model => model;

    /// <summary>Of the same equations without their noise.</summary>
    public ModelVariants Quiet => quiet.Value;

    /// <summary>What is tried first.</summary>
    public Rewriting Rewriting { get; init; } = Rewriting.Full;

    /// <summary>Of <see cref="Infection.DiseaseFree"/>.</summary>
    public ModelVariants? DiseaseFree => diseaseFree.Value;

    /// <summary>Of this model while its infection is rare.</summary>
    public ModelVariants Invasion => invasion.Value;

    /// <summary>What the first cell starts with.</summary>
    public ModelDynamics First => this[model.Structure.AssumptionsAt(model.Sample[0])];

    public ModelDynamics this[Assumptions assumed] =>
        variants.GetOrAdd(assumed, _ => new(() => Witnessed(assumed))).Value;

    public static ModelVariants ForMap(Model model, double mostSteps = double.PositiveInfinity) =>
        new(model, model.Solver.Until is null ? Purpose.Verdicts : Purpose.Trajectories, mostSteps);

    /// <summary>
    /// A parameter at exactly 0 takes its terms away, and that can change what the equations are: with no immigrants a species can die
    /// out, and with no births an epidemic is closed. Gives the model without those axes, if it differs so; otherwise null.
    /// </summary>
    public ModelVariants? AtEdge(ReadOnlySpan<double> point)
    {
        string zeros = "";
        for (int d = 0; d < point.Length; d++)
            zeros = point[d] == 0 && model.File.Parameters.Has(model.Axes[d].Name) ? zeros + (char)d : zeros;
        return zeros.Length == 0 ? null : edges.GetOrAdd(zeros, static (axes, all) => new(() => all.Without(axes)), this).Value;
    }

    // A rare infection's equations are linear by design, so there is no text to hold them against.
    private ModelDynamics Witnessed(Assumptions assumed)
    {
        var dynamics = new ModelDynamics(model, assumed, purpose, mostSteps, Rewriting);
        return purpose != Purpose.Invasion && Witness.Refutes(dynamics)
            ? new(model, assumed, purpose, mostSteps, Rewriting.None) : dynamics;
    }

    private ModelVariants? Without(string axes)
    {
        try
        {
            var edge = new ModelVariants(axes.Aggregate(model, (rest, d) => rest.With(model.Axes[d].Name, 0)), purpose);
            // A counter with nothing to count is still one.
            return edge.Outline() == Outline() || model.Structure.Counters.Except(edge.Model.Structure.Counters).Any() ? null : edge;
        }
        catch (InputException)
        {
            // Something is divided by the parameter, and the cell's verdict will say so.
            return null;
        }
    }

    private string Outline()
    {
        var structure = model.Structure;
        return $"{string.Join(' ', structure.Core)}; {string.Join(' ', structure.Doubtful)}; {structure.Totals.Weights.Length}; "
            + $"{structure.Surfaces.All.Count}; {string.Join(' ', First.Field.Kinds)}";
    }
}
