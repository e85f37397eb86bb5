using EcoEpiGpu.Analysis.Equilibria;
using MathNet.Numerics.LinearAlgebra;
using Vector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>The cycles of one face that have a multiplier of 1, at a fold, or of -1, at a period doubling, as two axes vary.</summary>
internal sealed class CycleBifurcationCurve(Shooting shooting, Balance balance, Section section, AxisRange[] axes, string type)
    : CycleCurve(shooting, balance, section, axes, [0, 0], Thorough)
{
    /// <summary>A cycle with no multiplier this close to the critical one only seemed to solve the equations.</summary>
    private const double Critical = 1e-2;

    public string Type => type;

    private double Multiplier => type == BifurcationTypes.FoldOfCycles ? 1 : -1;

    /// <summary>The bifurcation at a point of the curve.</summary>
    public Bifurcation At(Cycle cycle) => Bifurcation.Of(type, cycle) with
    {
        InvolvesStable = (cycle with { Multipliers = [.. cycle.Multipliers.OrderBy(m => (m - Multiplier).Magnitude).Skip(1)] }).IsStable,
    };

    // The fold of a doubled cycle ends on its parent's curve of doubling. A longer step could pass through, and come back again.
    public override double LongestStep(Node<Cycle> node) =>
        Math.Min(base.LongestStep(node), StepThatMoves(node, Shooting.HalfwayGap(node.Value) / 4));

    public override bool Ends(Node<Cycle> from, Node<Cycle> to) => base.Ends(from, to)
        || (Shooting.ClosesHalfway(to.Value) && Shooting.HalfwayGap(to.Value) < Shooting.HalfwayGap(from.Value));

    protected override Linear[]? Linearise(Vector at)
    {
        var nudges = Enumerable.Range(0, at.Count).Select(j => CentralNudge * Along(j, at.Count));
        Vector[] around = [at, .. nudges.SelectMany(nudge => new[] { at + nudge, at - nudge })];
        if (base.Linearise(at) is not { } closure || ReturnMaps(around) is not { } maps)
            return null;
        double[] tests = [.. maps.Select(map => (map - (Multiplier * Matrix<double>.Build.DenseIdentity(map.RowCount))).Determinant())];
        return [.. closure, new Linear(tests[0], [.. tests.Skip(1).Chunk(2).Select(pair => (pair[0] - pair[1]) / (2 * CentralNudge))])];
    }

    protected override Cycle? Describe(Vector at) =>
        base.Describe(at) is { } cycle && cycle.Multipliers.Any(m => (m - Multiplier).Magnitude < Critical) ? cycle : null;
}
