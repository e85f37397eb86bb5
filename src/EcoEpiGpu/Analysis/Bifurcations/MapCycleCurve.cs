using EcoEpiGpu.Analysis.Equilibria;
using Vector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>The cycles of a map with one period as an axis varies. Each is followed by one point, which the iterated map fixes.</summary>
/// <param name="once">Of one generation.</param>
/// <param name="iterated">Of the period.</param>
/// <param name="face">Of that point. The others may lie on other faces, as where cohorts take turns.</param>
/// <param name="line">Along which it is followed.</param>
internal sealed class MapCycleCurve(Balance once, Balance iterated, Face face, Transect line)
    : EquilibriumCurve(iterated, face, [line.Axis], line.Through, CyclePace)
{
    /// <summary>A cycle is left when it comes this close to repeating early, just short of the flip at which it is born.</summary>
    public const double LeastGap = 1e-3;

    /// <summary>Rounding is magnified by the multiplier, and beyond this it would be as large as the tolerance.</summary>
    private const double LargestMultiplier = 1e6;

    /// <summary>A species is fading once its peak is this share of its highest on the branch.</summary>
    private const double Faded = 1e-3;

    private static readonly Pace CyclePace = new(Tolerance: 1e-9, ShortestStep: 1e-7, Stall: 1e-5, StepsAcross: 200, MostNodes: 2000);

    public int Period => Balance.Generations;

    /// <summary>The points of the cycle through a state, which is the first.</summary>
    public double[][] Orbit(double[] state, double[] point)
    {
        List<double[]> orbit = [state];
        while (orbit.Count < Period)
            orbit.Add(once.Next(orbit[^1], point));
        return [.. orbit];
    }

    /// <summary>How far a state is from coming back after a part of the period.</summary>
    public double Gap(double[] state, double[] point) => Orbit(state, point).Index().Skip(1)
        .Where(later => Period % later.Index == 0).Min(later => once.Distance(state, later.Item));

    /// <summary>Whether a cycle all but repeats after half its period, as a doubled one does where it is born.</summary>
    public bool ClosesHalfway(Equilibrium rest) =>
        Period % 2 == 0 && once.Distance(rest.State, Orbit(rest.State, rest.Point)[Period / 2]) < 2 * LeastGap;

    /// <summary>The cycle that a fixed point of the iterated map stands for.</summary>
    public Cycle CycleOf(Equilibrium rest)
    {
        double[][] orbit = Orbit(rest.State, rest.Point);
        double[] min = [.. rest.State.Select((_, i) => orbit.Min(x => x[i]))], max = [.. rest.State.Select((_, i) => orbit.Max(x => x[i]))];
        var visited = Face.Of(once, i => max[i] > 0)!;
        return new Cycle(
            new Section(visited, Face.States[0], max), rest.State, rest.Point, Period, min, max, once.Distance(min, max), rest.Eigenvalues,
            [.. visited.Absent.Select(i => rest.InvasionRate(i) / Period)])
        {
            State = rest.State,
        };
    }

    /// <summary>The cycles of some nodes, with the reasons for their ends.</summary>
    /// <param name="nodes">In order along the curve.</param>
    /// <param name="flipAt">The flip at which a cycle that all but repeats halfway is born, if that is known.</param>
    public CycleBranch BranchOf(List<Node<Equilibrium>> nodes, Func<Cycle, Bifurcation?> flipAt)
    {
        Cycle[] cycles = [.. nodes.Select(node => CycleOf(node.Value))];
        BranchEnd End(Node<Equilibrium> node, Cycle cycle)
        {
            var end = new BranchEnd(EndReasons.Lost, cycle, node.Heading);
            int[] fading = [.. cycle.Face.States.Where(i => once.IsSpecies[i] && cycle.Max[i] < Faded * cycles.Max(other => other.Max[i]))];
            return IsAtEdge(node.At) ? end with { Reason = EndReasons.LeftRange }
                : ClosesHalfway(node.Value) ? end with { Reason = EndReasons.PeriodDoubling, Point = flipAt(cycle)?.Point ?? cycle.Point }
                : fading.Length > 0 && Math.Abs(node.Heading) < Faded ? end with { Reason = EndReasons.SpeciesVanishes, Vanishing = fading }
                : end;
        }

        return new(cycles, ReferenceEquals(nodes[0], nodes[^1]) ? [] : [End(nodes[0].Reversed, cycles[0]), End(nodes[^1], cycles[^1])]);
    }

    // A longer step could pass through a flip, and come back along the same cycles half a period later.
    public override double LongestStep(Node<Equilibrium> node) =>
        Gap(node) / 4 / node.Tangent.SubVector(0, Face.States.Length).AbsoluteMaximum();

    public override bool Ends(Node<Equilibrium> from, Node<Equilibrium> to) =>
        Gap(to) < Math.Min(LeastGap, Gap(from)) || to.Value.Within.Any(multiplier => multiplier.Magnitude > LargestMultiplier);

    // The model keeps a species from falling below zero, and its formula alone does not.
    protected override Equilibrium? Describe(Vector at) =>
        base.Describe(at) is { } rest && Orbit(rest.State, rest.Point).All(IsFeasible) ? rest : null;

    private bool IsFeasible(double[] state) => state.Zip(once.IsSpecies).All(pair => pair.First >= 0 || !pair.Second);

    private double Gap(Node<Equilibrium> node) => Gap(node.Value.State, node.Value.Point);
}
