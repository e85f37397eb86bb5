using EcoEpiGpu.Kernels.Backends.Simd;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Reference;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Sweeps.Solvers;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>R0 and the outputs at each point of a diagram's branches, as a map would have them if that point attracted.</summary>
internal static class BranchMeasures
{
    /// <summary>Of a model with one axis.</summary>
    public static string[] Names(Model model) =>
        [.. MapLayout.R0Name(model) is { } r0 ? [r0] : Array.Empty<string>(), .. model.File.Outputs.Names];

    /// <summary>
    /// For each of the <see cref="Names"/>, its value at each equilibrium and then at each cycle. Null where it has none.
    /// </summary>
    public static object?[][] Of(Diagram diagram, CancellationToken cancellation)
    {
        var (rests, cycles) =
            (diagram.Equilibria.SelectMany(branch => branch).ToArray(), diagram.Cycles.SelectMany(branch => branch.Cycles).ToArray());
        double[] values = [.. rests.Select(rest => rest.Point[0]), .. cycles.Select(cycle => cycle.Point[0])];
        var model = Diagram.ForVerdicts(diagram.Model);
        if (Names(model) is [] || values is [])
            return [.. Names(model).Select(_ => Array.Empty<object?>())];

        using var backend = new SimdBackend(SimdWidth.Best);
        using var runners = new Runners(backend);
        var (variants, ensemble) = (ModelVariants.ForMap(model), new Ensemble(model.States.Count, hasRanges: true).Reset(values.Length, 1));
        foreach (var (k, value) in values.Index())
            model.InitialAt([ensemble.Point(k)[0] = value], 0, ensemble.Start(k));
        IFlow FlowOf(ModelDynamics dynamics) => KernelFlow.For(dynamics, runners);
        var around = variants[model.Presumptions.Common.Assumed.WithoutDifferences()];
        var flow = FlowOf(around);
        ensemble.SetVerdicts(
        [
            .. rests.Select(rest =>
                new Verdict(Regime.Equilibrium) { Mean = rest.State, Min = rest.State, Max = rest.State, Rate = rest.Rate }),
            .. flow.RunAll(cycles.Length, k => Turn(flow, around, cycles[k]), cancellation),
        ]);
        if (model.Structure.Infection is not null)
            new ReproductionSolver(variants, new(runners, runners, Precision.Double, HasDouble: true), FlowOf)
                .Solve(ensemble, cancellation);

        // As given points, each value is the cell of its own row.
        var rows = new RowBatch(model).Set([.. ensemble.Verdicts.ToArray().Select((verdict, k) => new MapRow(k, 0, 1, verdict))]);
        var columns =
            MapLayout.Of(model.At(new Dictionary<string, double[]> { [model.Axes[0].Name] = values })).ToDictionary(column => column.Name);
        return [.. Names(model).Select(name => columns[name].ValuesOf(rows))];
    }

    private static async Task<Verdict> Turn(IFlow flow, ModelDynamics dynamics, Cycle cycle)
    {
        if (dynamics.Model.File.Outputs.Count == 0)
            return new(Regime.LimitCycle);
        var turn = await new Integrator(flow, dynamics, dynamics.Launch(cycle.Point, cycle.State)).Go(duration: cycle.Period);
        var verdict = !turn.Arrived ? new(Regime.LimitCycle)
            : dynamics.Verdicts.Moving(
                Regime.LimitCycle, Array.ConvertAll(turn.High, _ => false), turn.Duration, turn.Integral, turn.Low, turn.High);
        return verdict with { Period = cycle.Period };
    }
}
