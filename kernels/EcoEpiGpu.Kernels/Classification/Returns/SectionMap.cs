using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Motions;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Returns;

/// <summary>The Poincaré map of an unforced flow. A return ends on a section, which is placed and moved as the orbit needs.</summary>
internal sealed class SectionMap : ReturnMap
{
    /// <summary>A smaller oscillation may be a slow spiral.</summary>
    public const double LeastAmplitude = 0.01;

    /// <summary>A square crossing is this fast, as a share of the section's range in a period.</summary>
    private const double LeastSpeed = 0.1;

    /// <summary>Returns that lengthen this many times running, through troughs this deep, may be on a heteroclinic cycle.</summary>
    private const double MostSlowings = 12, DeepTrough = 300;

    private readonly Slots slots;

    public SectionMap(Slots slots, Motion motion, Statistics statistics)
        : base(motion, statistics)
    {
        (this.slots, Section) = (slots, new Section(slots, Orbit));
        Anchoring = new Anchoring(slots, motion, Section, statistics);
    }

    public Section Section { get; }

    public Anchoring Anchoring { get; }

    public override Watch Watch => new(Section, Statistics);

    public override Expr[] Times => [Orbit.Time];

    public override bool MayHideFeed => false;

    public override Phase[] Advance(int steps, NoteReturn note) =>
        [Motion.Advance(Watch, steps, Status.Crossed, Status.OutOfTime), .. Motion.Jumps(Watch)];

    // An orbit that shrinks would slip off a section near its edge.
    public override Expr Next(Phase phase, Expr isMisplaced, Expr shrinks)
    {
        var recentres = isMisplaced | (shrinks & !Anchoring.IsCentred);
        Anchoring.AfterReturn(phase, giveUp: Expr.False, recentres);
        return recentres | Anchoring.AwaitInvader(phase);
    }

    public override Expr Renew(Phase phase)
    {
        var renewed = Anchoring.Renew(phase);
        Statistics.Reset(phase, renewed, 0);
        return renewed;
    }

    public override Expr TimeGone(Expr age) => Orbit.Time;

    public override Expr Scale(Expr amplitude) => Min(amplitude, 1);

    public override Expr IsPlain(Expr amplitude, Expr gap) => amplitude >= LeastAmplitude;

    // A grazed section can be stepped over on every other turn, which would double the period.
    public override Expr IsSquare(PoincareReturn latest) => Section.Along(Orbit.Slope) * latest.Segment.Elapsed
        > LeastSpeed * Abs(Section.Along(Statistics.High) - Section.Along(Statistics.Low));

    public override Expr LosesTangent(Expr growth, Expr returns) => growth < returns * Thresholds.LeastExponentPerReturn;

    public override Expr HasStopped(Expr steps) => base.HasStopped(steps) | Orbit.RecoversFromDepths;

    public override Expr Slows(Phase phase, PoincareReturn latest)
    {
        Expr last = slots.Add("last return"), slowings = slots.Add("slowings");
        var isDeep = Any(Vector(Orbit.Size, i =>
            Orbit.Field.Kinds[i] == StateKind.Logarithmic ? latest.Scaling.Amplitude(i) > DeepTrough : Expr.False));
        phase.Set([last, slowings], [latest.Segment.Elapsed, Select(isDeep & (latest.Segment.Elapsed > last), slowings + 1, 0)]);
        return slowings >= MostSlowings;
    }
}
