using EcoEpiGpu.Input;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Reference;
using EcoEpiGpu.Structure;

namespace EcoEpiGpu.Analysis.Equilibria;

/// <summary>The model whose equilibria and bifurcations are followed.</summary>
internal static class AnalysedModel
{
    /// <summary>
    /// The model without its counters, which never rest, and with one list of species for the whole sweep, since a branch runs
    /// through many cells.
    /// </summary>
    /// <exception cref="InputException">The other states depend on time.</exception>
    public static Model Of(Model model)
    {
        var (structure, file) = (model.Structure, model.File);
        model.Kind.Require(Ability.Equilibria,
            file.Pulses.Select(pulse => pulse.Location).Concat(file.Wiener.Select(noise => noise.Location)).FirstOrDefault());
        if (file.Wiener.Count > 0)
            return Of(new Model(file.WithoutNoise()));
        if (structure.Core.FirstOrDefault(i => structure.Changes[i].DependsOn(Equations.Time), -1) is >= 0 and var forced)
        {
            string time = model.Equations.Written[forced].DependsOn(Equations.Time) ? "t" : "a clock";
            throw new InputException(
                $"the equation of '{model.States[forced]}' depends on {time}, so the model has no equilibria to analyse. "
                + "Set the forcing to 0, or map the forced model with 'ecoepi sweep'.",
                file.Equations[forced].Location);
        }
        if (structure.IsListed && structure.Core.Length == model.States.Count)
            return model;

        // A state that is left out becomes a parameter, so that the formulas which name it still stand.
        int[] left = [.. structure.Counters, .. structure.Clocks];
        string[] names = [.. left.Select(i => model.States[i])];
        Entry<Formula> AsParameter(int i) => new(model.States[i], new(Numbers.Exact(model.Sample[0].Start[i]), file.Whole), file.Whole);
        var gone = Columns.Measures(names).Except(Columns.Measures([])).ToHashSet();
        Expr[] unknown =
        [
            .. left.Select(i => model.Equations.States[i]),
            .. structure.Infection?.States.Intersect(left).Select(_ => Equations.R0) ?? [],
            .. Columns.Measures(model.States).Zip(model.Equations.Measures).Where(pair => gone.Contains(pair.First))
                .Select(pair => pair.Second),
        ];
        var roles = model.Presumptions.Common.Ode.Roles;
        return new Model(file with
        {
            Species = [.. structure.Core.Where(i => roles[i] != Role.Signed).Select(i => new Formula(model.States[i], file.Whole))],
            Parameters = file.Parameters.With([.. left.Select(AsParameter)]),
            Equations = file.Equations.Without(names),
            Infected = file.Infected?.Where(name => !names.Contains(name.Text)).ToList(),
            NewInfections = file.NewInfections.Without(names),
            Initial = file.Initial.Without(names),
            History = file.History.Without(names),
            Starts = file.Starts.Without(names),
            Outputs = new(file.Outputs.Where((_, k) => !model.Equations.Outputs[k].DependsOn(unknown))),
            Equilibria = new(file.Equilibria.Select(named => named with { Value = [.. named.Value.Where(x => !names.Contains(x.Text))] })),
        });
    }
}
