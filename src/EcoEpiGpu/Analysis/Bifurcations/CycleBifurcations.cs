using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Input;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>
/// The curves of folds of cycles and of period doubling in the plane of two axes. They are entered from generalised Hopf points,
/// and from the places on some lines where a stable cycle is lost.
/// </summary>
internal sealed class CycleBifurcations(
    EquilibriumSearch search, AxisRange[] axes, IReadOnlyList<Bifurcation> special, ParallelOptions parallel)
{
    /// <summary>The values that are simulated on each line.</summary>
    private const int Values = 17;

    /// <summary>Chaos has endless cascades and windows. The curves of the shortest periods are followed, up to this many.</summary>
    private const int MostCurves = 12;

    /// <summary>In steps of the integrator: about a second for each line, and some ten for all the curves, in a small model.</summary>
    private const double StepsPerLine = 4e6;
    private const double StepsForCurves = 150e6;

    /// <summary>A point is on a curve if its coordinates and the logarithm of its period agree to this.</summary>
    private const double SamePoint = 1e-3;

    /// <summary>A fold of cycles is looked for at these amplitudes around a generalised Hopf point, the clearest first.</summary>
    private static readonly double[] FirstAmplitudes = [0.05, 0.02, 0.005];

    private readonly List<(CycleBifurcationCurve Curve, List<Node<Cycle>> Nodes, BranchEnd[] Ends)> curves = [];
    private readonly List<string> warnings = [];

    /// <summary>The points of each curve, in order along it.</summary>
    public IEnumerable<Bifurcation[]> Curves => curves.Select(known => known.Nodes.Select(node => known.Curve.At(node.Value)).ToArray());

    public IReadOnlyList<string> Warnings => warnings;

    private Balance Balance => search.Balance;

    /// <param name="lines">Across the plane.</param>
    /// <param name="crossings">The bifurcations of equilibria on each.</param>
    /// <param name="options">Of the simulation.</param>
    public void EnterFrom(Transect[] lines, IReadOnlyList<Bifurcation>[] crossings, SweepOptions options)
    {
        var survey = new Survey(Balance, isBrief: true);
        var orbits = survey.Along(
            [.. lines.Select(line => line.Axis.Samples(Values).Select(line.PointAt))], options, parallel.CancellationToken);
        var found = new CycleBranches[lines.Length];
        using var shootings = new Shootings(survey.Model, parallel.CancellationToken);
        Parallel.For(0, lines.Length, parallel, k =>
        {
            shootings.Value.Allowance = StepsPerLine;
            found[k] = new CycleBranches(shootings.Value, search, lines[k], CycleCurve.Scouting, parallel.CancellationToken);
            found[k].Enter(crossings[k], orbits[k]);
        });

        shootings.Value.Allowance = StepsForCurves;
        foreach (var point in special.Where(point => point.Type == BifurcationTypes.GeneralizedHopf))
            EnterAt(point, shootings.Value);
        var seeds = lines.Zip(found, (line, cycles) => cycles.Points.Select(point => (Point: point, Held: 1 - line.Axis.Index)))
            .SelectMany(onLine => onLine)
            .Where(seed => seed.Point.Type is BifurcationTypes.FoldOfCycles or BifurcationTypes.PeriodDoubling);
        bool IsFull() => curves.Count >= MostCurves || shootings.Value.IsSpent;
        List<Bifurcation> left = [];
        foreach (var (point, held) in seeds.OrderBy(seed => seed.Point.Period).Where(seed => !IsKnown(seed.Point, seed.Held)))
        {
            if (IsFull() || !EnterAt(point, held, shootings.Value))
                left.Add(point);
        }
        warnings.AddRange(left.GroupBy(point => point.Type).Select(alike =>
            $"no {alike.Key} curve was followed through {Place(alike.First().Point)}"
            + (alike.Count() > 1 ? $" and {alike.Count() - 1} more such points" : "")
            + (IsFull() ? ": only the curves of the shortest periods are." : ".")));
        var strays = found.Where((_, k) => !lines[k].IsEdge).SelectMany(cycles => cycles.Strays);
        if (strays.FirstOrDefault(orbit => !CycleBranches.IsNeutral(orbit.Verdict)) is { } stray)
        {
            warnings.Add($"simulation found cycles that were not followed, as at {Place(stray.Origin.Point)}, "
                + "so curves of cycles may be missing.");
        }
    }

    private string Place(double[] point) =>
        string.Join(", ", Balance.Model.Axes.Zip(point, (axis, value) => $"{axis.Name} = {Numbers.Rounded(value, 5)}"));

    private void EnterAt(Bifurcation bautin, Shooting shooting)
    {
        if (curves.Exists(known => known.Ends.Any(end => end.Point == bautin.Point)))
            return;
        var section = Section.Around(bautin, Balance, shooting.Dynamics);
        var curve = new CycleBifurcationCurve(shooting, Balance, section, axes, BifurcationTypes.FoldOfCycles);
        // The linear mode is too rough a guess for so delicate a system, so the cycle is first closed along one axis.
        var seeds =
            from amplitude in FirstAmplitudes
            from axis in axes
            let cycle = new CycleCurve(shooting, Balance, section, [axis], bautin.Point, curve.Pace).BornAt(bautin, amplitude)?.Value
            where cycle is not null
            select curve.WithMarkerHeld(curve.CoordinatesOf(cycle.Start, cycle.Period, cycle.Point));
        var seed = seeds.FirstOrDefault(node => node is not null && curve.Contains(node.At));
        if (seed is null || !Follow(curve, seed))
            warnings.Add($"the fold of cycles from the generalised Hopf point at {Place(bautin.Point)} could not be followed.");
    }

    private bool EnterAt(Bifurcation point, int held, Shooting shooting)
    {
        var cycle = point.Cycle!;
        var curve = new CycleBifurcationCurve(shooting, Balance, cycle.Section, axes, point.Type);
        var at = curve.CoordinatesOf(cycle.Start, cycle.Period, cycle.Point);
        return curve.Correct(at, CycleCurve.Along(at.Count - axes.Length + held, at.Count)) is { } seed && Follow(curve, seed);
    }

    private bool Follow(CycleBifurcationCurve curve, Node<Cycle> seed)
    {
        var nodes = new Continuation<Cycle>(curve, parallel.CancellationToken).Through(seed);
        // A curve of nothing but tiny cycles never got away from its generalised Hopf point.
        if (nodes.Count < 2 || nodes.TrueForAll(node => node.Value.Amplitude < CycleCurve.Shrunk))
            return false;
        // A seed is not recognised where a known curve only grazes its line.
        var plainest = nodes.MaxBy(curve.Advance)!;
        if (IsKnown(curve.At(plainest.Value), curve.InAxes(plainest.Tangent).AbsoluteMaximumIndex()))
            return true;
        var ends = new CycleEnds(curve, search, special, parallel.CancellationToken).Of(nodes).Ends;
        curves.Add((curve, nodes, ends));
        warnings.AddRange(ends.Where(end => end.Reason == EndReasons.Lost && curve.At(end.Cycle).InvolvesStable)
            .Select(end => $"a {curve.Type} curve could not be followed past {Place(end.Point)}."));
        return true;
    }

    // Each curve has its own section, so they are compared where they cross the point's line, by value and period.
    private bool IsKnown(Bifurcation point, int held)
    {
        double level = axes[held].CoordinateOf(point.Point[held]);
        var crossings =
            from known in curves
            where known.Curve.Type == point.Type && known.Nodes[0].Value.Face.Survivors == point.Face.Survivors
            from step in known.Nodes.Zip(known.Nodes.Skip(1))
            let j = step.First.At.Count - axes.Length + held
            let share = (level - step.First.At[j]) / (step.Second.At[j] - step.First.At[j])
            where share is > -SamePoint and < 1 + SamePoint
            let guess = step.First.At + (share * (step.Second.At - step.First.At))
            select known.Curve.Correct(guess, CycleCurve.Along(j, guess.Count));
        return crossings.Any(node => node is not null && AxisRange.Distance(axes, node.Value.Point, point.Point) < SamePoint
            && Math.Abs(Math.Log(node.Value.Period / point.Cycle!.Period)) < 10 * SamePoint);
    }

    /// <summary>One for each thread.</summary>
    private sealed class Shootings(Model model, CancellationToken cancellation) : IDisposable
    {
        private readonly ThreadLocal<Shooting> each = new(() => new Shooting(model, cancellation), trackAllValues: true);

        public Shooting Value => each.Value!;

        public void Dispose()
        {
            foreach (var shooting in each.Values)
                shooting.Dispose();
            each.Dispose();
        }
    }
}
