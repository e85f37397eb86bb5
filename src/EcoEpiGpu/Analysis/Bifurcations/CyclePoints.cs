namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>Locates where the stable cycles of a branch lose their stability, or end.</summary>
internal sealed class CyclePoints(CycleCurve curve, Continuation<Cycle> continuation)
{
    /// <summary>Where the axis moves less than this, a branch is in a tail: a species fades out, or the period grows for ever.</summary>
    private const double Tail = 1e-4;

    /// <summary>A multiplier that is further than this from the unit circle after bisection has jumped, as noise makes it.</summary>
    private const double Critical = 0.05;

    /// <summary>A period has grown without bound once it is this many times the branch's shortest, and the axis has stopped.</summary>
    private const double LongPeriod = 2;

    /// <summary>Whether two points, perhaps found from different branches, are one.</summary>
    public static bool AreSame(Bifurcation a, Bifurcation b, AxisRange axis) =>
        a.Type == b.Type && a.Face.Survivors == b.Face.Survivors
            && Math.Abs(axis.CoordinateOf(a.Point[0]) - axis.CoordinateOf(b.Point[0])) < Tail
        && Math.Abs(Math.Log(a.Period / b.Period ?? 1)) < (a.Type == BifurcationTypes.InfinitePeriod ? double.PositiveInfinity : Critical);

    public IEnumerable<Bifurcation> On(List<Node<Cycle>> branch) => branch.Zip(branch.Skip(1))
        .Where(step => step.First.Value.IsStable != step.Second.Value.IsStable)
        .SelectMany(step => Losses(step.First, step.Second))
        .Concat(Ends(branch).Where(end => HasEndlessPeriod(branch, end))
            .Select(end => At(BifurcationTypes.InfinitePeriod, end.Value).Between(true, false, end.Heading)));

    /// <summary>The stable cycles at which the branch was given up for no reason that can be named.</summary>
    public IEnumerable<Cycle> LooseEnds(List<Node<Cycle>> branch) => Ends(branch)
        .Where(end => end.Value.Amplitude > 3 * CycleCurve.LeastAmplitude && !HasEndlessPeriod(branch, end)
            && !LosesSpecies(branch, end) && !curve.ClosesHalfway(end))
        .Select(end => end.Value);

    private static Bifurcation At(string type, Cycle cycle) => new(type, cycle.Face, cycle.Point, cycle.Max) { Period = cycle.Period };

    // The transcritical point itself is found on the cycle without that species.
    private static bool LosesSpecies(List<Node<Cycle>> branch, Node<Cycle> end) =>
        end.Value.Face.States.Any(i => end.Value.Max[i] is > 0 and var peak && peak < 1e-3 * branch.Max(node => node.Value.Max[i]));

    // Each stable end within the range, heading outwards.
    private IEnumerable<Node<Cycle>> Ends(List<Node<Cycle>> branch) => ReferenceEquals(branch[0], branch[^1])
        ? []
        : new[] { branch[0].Reversed, branch[^1] }.Where(end => end.Value.IsStable && !continuation.IsAtEdge(end));

    private bool HasEndlessPeriod(List<Node<Cycle>> branch, Node<Cycle> end) =>
        continuation.Advance(end) < 10 * Tail && end.Tangent[^2] > 100 * continuation.Advance(end)
        && end.Value.Period > LongPeriod * branch.Min(node => node.Value.Period);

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
                : multiplier.Magnitude > 1 + Critical || curve.ClosesHalfway(lost) ? null
                : multiplier.Imaginary != 0 ? BifurcationTypes.Torus
                : multiplier.Real < 0 ? BifurcationTypes.PeriodDoubling
                : turns ? BifurcationTypes.FoldOfCycles
                : BifurcationTypes.TranscriticalOfCycles;
            if (type is null)
                continue;
            var point = At(type, lost.Value) with { Invaders = [.. lost.Value.Face.Absent.Where((_, k) => lost.Value.IsInvadedBy(k))] };
            bool folds = type == BifurcationTypes.FoldOfCycles;
            yield return point.Between(before.Value.IsStable, after.Value.IsStable, folds ? from.Heading : before.Heading, folds);
        }
    }
}
