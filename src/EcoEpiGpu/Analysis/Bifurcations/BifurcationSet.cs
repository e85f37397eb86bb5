using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Models;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>The bifurcations of equilibria and of cycles in the plane of a model's two axes.</summary>
/// <param name="Model">With two axes.</param>
/// <param name="Curves">The points of each curve, in order along it.</param>
/// <param name="Points">The points of codimension two.</param>
/// <param name="Warnings">What could not be followed.</param>
internal sealed record BifurcationSet(
    Model Model, IReadOnlyList<Bifurcation[]> Curves, IReadOnlyList<Bifurcation> Points, IReadOnlyList<string> Warnings)
{
    /// <summary>Curves are entered from the bifurcations on this many lines each way. A loop between two lines is missed.</summary>
    private const int Lines = 9;

    /// <summary>Follows the curves of equilibria and, unless <paramref name="simulation"/> is null, those of cycles.</summary>
    public static BifurcationSet Of(Model model, int threads, CancellationToken cancellation, SweepOptions? simulation = null)
    {
        AxisRange[] axes = [new(model, 0), new(model, 1)];
        var parallel = new ParallelOptions { MaxDegreeOfParallelism = threads, CancellationToken = cancellation };
        var search = new EquilibriumSearch(new Balance(model));
        var lines = Transect.Across(axes, Lines);
        var rest = new EquilibriumBifurcations(search, axes, parallel);
        var crossings = rest.EnterFrom(lines);
        // A fold curve passes through each of these, and may be a loop too small for any of the lines.
        var onFolds = rest.Points
            .Where(point => point is { Type: BifurcationTypes.BogdanovTakens or BifurcationTypes.ZeroHopf, Invaders: [] });
        rest.EnterFrom([.. onFolds.SelectMany(point => Transect.Beside(axes, point.Point))]);

        var cycles = new CycleBifurcations(search, axes, rest.Points, parallel);
        // The kernels' jobs must resume on their own thread, whatever context the caller has.
        if (model.Kind.WhyNot(Ability.CycleCurves) is { } why)
            rest.Warnings.Add(why);
        else if (simulation is not null)
            Task.Run(() => cycles.EnterFrom(lines, crossings, simulation), cancellation).GetAwaiter().GetResult();
        return new BifurcationSet(
            model, [.. rest.Curves.Concat(cycles.Curves).OrderBy(points => !points.Any(point => point.InvolvesStable))], rest.Points,
            [.. rest.Warnings, .. cycles.Warnings]);
    }
}
