using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models;
using EcoEpiGpu.Models.Grids;
using EcoEpiGpu.Sweeps.Scheduling;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>An attractor that simulation reached at a value of the axis.</summary>
internal sealed record SimulatedAttractor(double Value, Verdict Verdict);

/// <summary>What a model does along its one axis.</summary>
/// <param name="Model">With one axis.</param>
/// <param name="Equilibria">Each branch of equilibria, in order along it.</param>
/// <param name="Cycles">Each branch of cycles, in order along it.</param>
/// <param name="Points">The bifurcations, in order of value.</param>
/// <param name="Attractors">What simulation reached at each value of the axis.</param>
/// <param name="Warnings">What could not be followed.</param>
internal sealed record Diagram(
    Model Model,
    IReadOnlyList<Equilibrium[]> Equilibria,
    IReadOnlyList<Cycle[]> Cycles,
    IReadOnlyList<Bifurcation> Points,
    IReadOnlyList<SimulatedAttractor> Attractors,
    IReadOnlyList<string> Warnings)
{
    /// <summary>A model with one start gets this many more, within this factor of it: a cycle may lie beside an equilibrium.</summary>
    private const int ExtraStarts = 3;
    private const double ExtraReach = 30;

    /// <summary>Simulation is a backdrop and a source of cycles. More orbits than this would add to neither.</summary>
    private const int MostOrbits = 20_000;

    /// <summary>Follows the equilibria and, unless <paramref name="options"/> is null, simulates and follows the cycles.</summary>
    public static Diagram Of(Model model, SweepOptions? options, CancellationToken cancellation)
    {
        var axis = new AxisRange(model, 0);
        var balance = new Balance(model);
        var rest = new EquilibriumBranches(new EquilibriumSearch(balance), new HopfNormalForm(balance), axis, [0], cancellation);
        var diagram = new Diagram(balance.Model, rest.Branches, [], rest.Points, [], [.. rest.Continua.Select(NotIsolated)]);
        // The kernels' jobs must resume on their own thread, whatever context the caller has.
        return options is null
            ? diagram
            : Task.Run(() => diagram.WithCycles(balance, axis, options, cancellation), cancellation).GetAwaiter().GetResult();
    }

    /// <summary>The model without a fixed end time, which would leave it with no attractors.</summary>
    public static Model ForVerdicts(Model model) =>
        model.Solver.Until is null ? model : new Model(model.File with { Solver = model.File.Solver.Without("until") });

    public static string NotIsolated(string face) =>
        $"the equilibria with {face} are not isolated, so they form no branch and are left out.";

    private Diagram WithCycles(Balance balance, AxisRange axis, SweepOptions options, CancellationToken cancellation)
    {
        var model = ForVerdicts(Model);
        var orbits = Simulate(model, balance.Laws.Length > 0, options, cancellation);
        using var shooting = new Shooting(model, cancellation);
        var cycles = new CycleBranches(shooting, balance, axis, cancellation);
        foreach (var point in Points.Where(point => point is { InvolvesStable: true, Hopf: not null }))
            cycles.EnterAt(point, point.Hopf!);
        // The simplest cycles go first, so that a doubled one finds its parent there.
        var periodic = orbits.Where(orbit => orbit.Verdict.Regime == Regime.LimitCycle).OrderBy(orbit => orbit.Verdict.Period).ToList();
        periodic.ForEach(orbit => cycles.EnterFrom(orbit.Origin, orbit.Verdict));

        var strays = periodic.Where(orbit => !cycles.IsKnown(orbit.Origin.Point[0], orbit.Verdict));
        // A cycle that could not be closed may have been born unstable, and become stable later.
        foreach (var point in Points.Where(point => point is { InvolvesStable: false, Hopf: not null }))
        {
            if (strays.Any(orbit => orbit.Verdict.Survivors == point.Face.Survivors))
                cycles.EnterAt(point, point.Hopf!);
        }

        double[] stray = [.. strays.Select(orbit => orbit.Origin.Point[0]).Distinct()];
        string[] unfollowed = stray.Length == 0 ? [] :
        [
            $"simulation found cycles on no followed branch at {stray.Length} of the values, "
            + $"from {model.Axes[0].Name} = {Numbers.Rounded(stray.Min())} to {Numbers.Rounded(stray.Max())}.",
        ];
        return this with
        {
            Cycles = cycles.Branches,
            Points = [.. Points.Concat(cycles.Points).OrderBy(point => point.Point[0])],
            Attractors =
            [
                .. orbits.GroupBy(orbit => orbit.Origin.Point[0], orbit => orbit.Verdict)
                    .SelectMany(cell => Verdicts.Attractors.Distinct([.. cell])
                        .Select(verdict => new SimulatedAttractor(cell.Key, verdict))),
            ],
            Warnings = [.. Warnings, .. cycles.Warnings, .. unfollowed],
        };
    }

    private static (Origin Origin, Verdict Verdict)[] Simulate(
        Model model, bool conserves, SweepOptions options, CancellationToken cancellation)
    {
        var axis = model.Axes[0];
        // Another start would hold another conserved total, and so belong to another diagram.
        int own = model.Starts.Points.Count, extra = own == 1 && !conserves ? ExtraStarts : 0;
        int values = Math.Min(axis.Points, Math.Max(2, MostOrbits / (own + extra)));
        IEnumerable<Origin> At(int k)
        {
            double[] point = [axis[(int)((long)k * (axis.Points - 1) / (values - 1))]];
            double[] Scattered(int s) =>
                [.. model.InitialAt(point).Select((x, i) => x * Math.Pow(ExtraReach, (2 * Halton.At((k * extra) + s, i)) - 1))];
            return Enumerable.Range(0, own).Select(s => model.InitialAt(point, s))
                .Concat(Enumerable.Range(0, extra).Select(Scattered))
                .Select(start => new Origin(point, start))
                .Where(model.CanStartFrom);
        }

        Origin[] origins = [.. Enumerable.Range(0, values).SelectMany(At)];
        using var engine = new Engine(model, options);
        using var solver = engine.CreateSolver(engine.Devices[0]);
        return [.. origins.Zip(solver.Solve(origins, cancellation))];
    }
}
