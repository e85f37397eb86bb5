using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>An attractor that simulation reached at a value of the axis.</summary>
internal sealed record SimulatedAttractor(double Value, Verdict Verdict);

/// <summary>What a model does along its one axis.</summary>
/// <param name="Model">With one axis.</param>
/// <param name="Equilibria">Each branch of equilibria, in order along it.</param>
/// <param name="Cycles">Each branch of cycles.</param>
/// <param name="Points">The bifurcations, in order of value.</param>
/// <param name="Attractors">What simulation reached at each value of the axis.</param>
/// <param name="Warnings">What could not be followed.</param>
internal sealed record Diagram(
    Model Model,
    IReadOnlyList<Equilibrium[]> Equilibria,
    IReadOnlyList<CycleBranch> Cycles,
    IReadOnlyList<Bifurcation> Points,
    IReadOnlyList<SimulatedAttractor> Attractors,
    IReadOnlyList<string> Warnings)
{
    /// <summary>Simulation is a backdrop and a source of cycles. More orbits than this would add to neither.</summary>
    private const int MostOrbits = 20_000;

    /// <summary>Follows the equilibria and, unless <paramref name="options"/> is null, simulates and follows the cycles.</summary>
    public static Diagram Of(Model model, SweepOptions? options, CancellationToken cancellation)
    {
        var line = new Transect(new AxisRange(model, 0), [0]);
        var search = new EquilibriumSearch(new Balance(model));
        var rest = new EquilibriumBranches(search, new HopfNormalForm(search.Balance), line, cancellation);
        var diagram = new Diagram(search.Balance.Model, rest.Branches, [], rest.Points, [], [.. rest.Continua.Select(NotIsolated)]);
        // The kernels' jobs must resume on their own thread, whatever context the caller has.
        return options is null
            ? diagram
            : Task.Run(() => diagram.WithCycles(search, line, options, cancellation), cancellation).GetAwaiter().GetResult();
    }

    /// <summary>The model without a fixed end time, which would leave it with no attractors.</summary>
    public static Model ForVerdicts(Model model) =>
        model.Solver.Until is null ? model : new Model(model.File with { Solver = model.File.Solver.Without("until") });

    public static string NotIsolated(string face) =>
        $"the equilibria with {face} are not isolated, so they form no branch and are left out.";

    // Where the stable cycles end on saddles. Two branches may end on the same orbit.
    private static List<Bifurcation> InfinitePeriods(CycleBranch[] branches, AxisRange axis)
    {
        List<Bifurcation> points = [];
        foreach (var end in branches.SelectMany(branch => branch.Ends).Where(end => end.Cycle.IsStable))
        {
            var point = Bifurcation.Of(BifurcationTypes.InfinitePeriod, end.Cycle).Between(true, false, end.Heading);
            if (EndReasons.HasEndlessPeriod(end.Reason) && !points.Exists(known => CyclePoints.AreSame(known, point, axis)))
                points.Add(point);
        }
        return points;
    }

    private Diagram WithCycles(EquilibriumSearch search, Transect line, SweepOptions options, CancellationToken cancellation)
    {
        var (survey, axis) = (new Survey(search.Balance), Model.Axes[0]);
        int values = Math.Min(axis.Points, Math.Max(2, MostOrbits / survey.StartsPerPoint));
        var simulated = Enumerable.Range(0, values).Select(k => line.PointAt(axis[(int)((long)k * (axis.Points - 1) / (values - 1))]));
        var orbits = survey.Along([simulated], options, cancellation)[0];
        FollowedCycles ByShooting()
        {
            using var shooting = new Shooting(survey.Model, cancellation);
            var shot = new CycleBranches(shooting, search, line, CycleCurve.Thorough, cancellation);
            shot.Enter(Points, orbits);
            var branches = shot.WithEnds(Points);
            return new(branches, [.. shot.Points, .. InfinitePeriods(branches, line.Axis)], [.. shot.Strays], [.. shot.Warnings(branches)]);
        }

        var cycles = Model.Kind.WhyNot(Ability.CycleBranches) is { } why ? new([], [], [], [why])
            : Model.Kind.Has(Feature.Generations) ? new MapCycles(search.Balance, line, cancellation).From(Points, orbits)
            : ByShooting();
        double[] stray = [.. cycles.Strays.Select(orbit => orbit.Origin.Point[0]).Distinct()];
        string[] unfollowed = stray.Length == 0 ? [] :
        [
            $"simulation found cycles on no followed branch at {stray.Length} of the values, "
            + $"from {axis.Name} = {Numbers.Rounded(stray.Min())} to {Numbers.Rounded(stray.Max())}.",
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
}
