namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>Locates where the stable cycles of a branch lose their stability.</summary>
internal sealed class CyclePoints(Shooting shooting, Continuation<Cycle> continuation)
{
    /// <summary>Where the axis moves less than this, a branch is in a tail: a species fades out, or the period grows for ever.</summary>
    private const double Tail = 1e-4;

    /// <summary>A multiplier that is further than this from the unit circle after bisection has jumped, as noise makes it.</summary>
    private const double Critical = 0.05;

    /// <summary>Whether two points, perhaps found from different branches, are one.</summary>
    public static bool AreSame(Bifurcation a, Bifurcation b, AxisRange axis) =>
        a.Type == b.Type && a.Face.Survivors == b.Face.Survivors && AxisRange.Distance([axis], a.Point, b.Point) < Tail
        && Math.Abs(Math.Log(a.Period / b.Period ?? 1)) < (a.Type == BifurcationTypes.InfinitePeriod ? double.PositiveInfinity : Critical);

    public IEnumerable<Bifurcation> On(List<Node<Cycle>> branch) => branch.Zip(branch.Skip(1))
        .Where(step => step.First.Value.IsStable != step.Second.Value.IsStable)
        .SelectMany(step => Losses(step.First, step.Second));

    private IEnumerable<Bifurcation> Losses(Node<Cycle> from, Node<Cycle> to)
    {
        if (Math.Max(continuation.Advance(from), continuation.Advance(to)) < Tail)
            yield break;
        bool turns = from.Heading > 0 != to.Heading > 0;
        foreach (var (before, after) in continuation.Changes(from, to, cycle => cycle.IsStable))
        {
            var lost = before.Value.IsStable ? after : before;
            var multiplier = lost.Value.Multipliers[0];
            string? type = lost.Value.Unstable == 0 ? BifurcationTypes.TranscriticalOfCycles
                : multiplier.Magnitude > 1 + Critical || shooting.ClosesHalfway(lost.Value) ? null
                : multiplier.Imaginary != 0 ? BifurcationTypes.Torus
                : multiplier.Real < 0 ? BifurcationTypes.PeriodDoubling
                : turns ? BifurcationTypes.FoldOfCycles
                : BifurcationTypes.TranscriticalOfCycles;
            if (type is null)
                continue;
            int[] invaders = [.. lost.Value.Face.Absent.Where((_, k) => lost.Value.IsInvadedBy(k))];
            var point = Bifurcation.Of(type, lost.Value) with { Invaders = invaders };
            bool folds = type == BifurcationTypes.FoldOfCycles;
            yield return point.Between(before.Value.IsStable, after.Value.IsStable, folds ? from.Heading : before.Heading, folds);
        }
    }
}
