using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Models.Grids;
using EcoEpiGpu.Sweeps.Scheduling;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>A start, and where it ended.</summary>
internal sealed record SimulatedOrbit(Origin Origin, Verdict Verdict);

/// <summary>Simulation at chosen points: the backdrop of a diagram, and a source of cycles that no Hopf point leads to.</summary>
/// <param name="balance">Of the model.</param>
/// <param name="isBrief">Whether only cycles are wanted, so that an orbit which is slow to settle can be dropped.</param>
internal sealed class Survey(Balance balance, bool isBrief = false)
{
    /// <summary>A model with one start gets this many more, within this factor of it: a cycle may lie beside an equilibrium.</summary>
    private const int ExtraStarts = 3;
    private const double ExtraReach = 30;

    /// <summary>Enough for a hundred turns or so, and a small part of what it takes to be sure of chaos.</summary>
    private const double BriefSteps = 20_000;

    public Model Model { get; } = Diagram.ForVerdicts(balance.Model);

    public int StartsPerPoint => Model.Starts.Points.Count + Extra;

    // Another start would hold another conserved total, and so belong to another diagram.
    private int Extra => Model.Starts.Points.Count == 1 && balance.Laws.Length == 0 ? ExtraStarts : 0;

    /// <summary>The orbits from the points of each line.</summary>
    public SimulatedOrbit[][] Along(IEnumerable<double[]>[] lines, SweepOptions options, CancellationToken cancellation)
    {
        using var compiled = new CompiledModel(isBrief ? Hurried() : Model, options);
        using var solver = compiled.CreateSolver(compiled.Devices[0]);
        var starts = lines.SelectMany((points, line) => points.SelectMany(Origins).Select(origin => (Line: line, Origin: origin))).ToList();
        var verdicts = solver.Solve(starts.Select(start => start.Origin).ToArray(), cancellation);
        var orbits = starts.Zip(verdicts)
            .ToLookup(orbit => orbit.First.Line, orbit => new SimulatedOrbit(orbit.First.Origin, orbit.Second));
        return [.. lines.Select((_, line) => orbits[line].ToArray())];
    }

    private Model Hurried()
    {
        var file = Model.File;
        var steps = new Formula(Numbers.Exact(Math.Min(BriefSteps, Model.Solver.MaxSteps)), file.Whole);
        return new Model(file with { Solver = file.Solver.With(new Entry<Formula>("max_steps", steps, file.Whole)) });
    }

    private IEnumerable<Origin> Origins(double[] point, int k)
    {
        double[] Scattered(int s) =>
            [.. Model.InitialAt(point).Select((x, i) => x * Math.Pow(ExtraReach, (2 * Halton.At((k * Extra) + s, i)) - 1))];
        return Enumerable.Range(0, Model.Starts.Points.Count).Select(s => Model.InitialAt(point, s))
            .Concat(Enumerable.Range(0, Extra).Select(Scattered))
            .Select(start => new Origin(point, start))
            .Where(Model.CanStartFrom);
    }
}
