using EcoEpiGpu.Models;
using EcoEpiGpu.Reference.Integrators;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Reference;

/// <summary>
/// What a few real trajectories make of a model's presumptions. A verdict needs only its own cell's; this is for whatever must speak
/// of a whole sweep at once, such as <c>check</c>, a bifurcation diagram or the interactive page.
/// </summary>
internal sealed class Presumptions
{
    private const int MostOrigins = 12;

    /// <summary>Some dozens of turns, which is milliseconds. A later crossing is found by the cell's own verdict.</summary>
    private const int Steps = 2000;

    private readonly ModelVariants variants;

    public Presumptions(Model model)
    {
        variants = new ModelVariants(model, Purpose.Trajectories);
        Tried = [.. model.Sample.Where(model.CanStartFrom).DefaultIfEmpty(model.Sample[0]).Take(MostOrigins).Select(Settle)];
    }

    public Assumptions[] Tried { get; }

    /// <summary>
    /// Dynamics that serve all the cells tried: a state is a species, or a difference is integrated, only if it is in each.
    /// </summary>
    public ModelDynamics Common
    {
        get
        {
            Premise Weakest(int i) => Tried.Any(one => !IsSpecies(one, i)) ? Premise.Signed : Tried.Max(one => one[i]);
            char Shared(char side, int k) => Tried.All(one => one.Sides[k] == side) ? side : (char)Side.Ignored;
            return variants[new Assumptions(
                string.Concat(variants.Model.States.Select((_, i) => (char)Weakest(i))), string.Concat(Tried[0].Sides.Select(Shared)))];
        }
    }

    /// <summary>Starts a trajectory again, assuming what its interruption has shown, until it is no longer interrupted.</summary>
    public static (Assumptions Assumed, T Result) Follow<T>(
        ModelVariants variants, Origin origin, Func<IFlow, ModelDynamics, Task<(T, Integrator)>> run, bool isFinite,
        CancellationToken cancellation)
    {
        for (var assumed = variants.Model.Structure.AssumptionsAt(origin); ;)
        {
            var flow = new ScalarFlow(variants[assumed]);
            var (result, integrator) = flow.RunAll(1, _ => run(flow, variants[assumed]), cancellation)[0];
            if (integrator.Interruption is not { } at)
                return (assumed, result);
            assumed = ZeroCrossing.Revise(variants, assumed, at, origin.Start, trial => new ScalarFlow(trial), isFinite)
                .GetAwaiter().GetResult();
        }
    }

    public bool IsSpecies(Assumptions assumed, int state) => RoleOf(assumed, state) != Role.Signed;

    public Role RoleOf(Assumptions assumed, int state) => variants[assumed].Ode.Roles[state];

    private Assumptions Settle(Origin origin)
    {
        var assumed = variants.Model.Structure.AssumptionsAt(origin);
        if (!variants[assumed].Ode.Roles.Contains(Role.Watched))
            return assumed;

        async Task<(bool, Integrator)> Run(IFlow flow, ModelDynamics dynamics)
        {
            var integrator =
                new Integrator(flow, dynamics, dynamics.Launch(origin.Point, origin.Start) with { Duration = double.PositiveInfinity });
            return ((await integrator.Go(steps: Steps)).Arrived, integrator);
        }
        return Follow(variants, origin, Run, isFinite: false, CancellationToken.None).Assumed;
    }
}
