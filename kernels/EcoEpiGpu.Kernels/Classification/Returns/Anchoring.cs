using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Motions;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Returns;

/// <summary>Places a section across the state that is moving most, and again whenever it stops serving.</summary>
internal sealed class Anchoring(Slots slots, Motion motion, Section section, Statistics statistics)
{
    /// <summary>The first section is placed once the fastest transients are over.</summary>
    private const double FirstAnchor = 40;

    /// <summary>A section is given up if no return comes within this many steps, or <see cref="WaitGrowth"/> × all so far.</summary>
    private const double ShortestWait = 320;
    private const double WaitGrowth = 1.5;

    /// <summary>
    /// The orbit must pass the section by this share of its amplitude on both sides. A grazed section can be stepped over on
    /// every other return, which would double the period.
    /// </summary>
    private const double Clearance = 0.03;
    private const double Centre = 0.25;

    /// <summary>In tolerances: a range that the integrator can make by itself.</summary>
    private const double Noise = 100;

    private readonly Orbit orbit = motion.Orbit;
    private readonly Expr due = slots.Add("due");
    private readonly Expr wait = slots.Add("wait");

    /// <summary>Whether the return just ended crossed the section squarely.</summary>
    public Expr IsClear => Clears(Clearance);

    /// <summary>Whether it would still do so if it shrank or moved a little.</summary>
    public Expr IsCentred => Clears(Centre);

    /// <summary>Adds to a phase the placing of a new section through the motion's waypoint, and returns where that happens.</summary>
    public Expr Renew(Phase phase)
    {
        var (when, (y, slope)) = (orbit.Steps >= Max(due, FirstAnchor), motion.Waypoint);
        var speed = Vector(orbit.Size, i => i >= orbit.Field.Present ? 0 : Abs(slope[i])
            * (orbit.Field.Kinds[i] == StateKind.Logarithmic ? Population(y[i] - orbit.Peak[i]) : 1 / orbit.TypicalSize(i)));
        var fastest = Vector(orbit.Size, i => speed[i] >= Largest(speed));
        var normal = Vector(orbit.Size, i => Select(fastest[i] & !Any(fastest[..i]), Select(slope[i] < 0, -1, 1), 0));
        section.Anchor(phase, when, normal, y);
        var patience = Max(WaitGrowth * orbit.Steps, ShortestWait);
        phase.When(when, [wait, due], [patience, orbit.Steps + patience]);
        return when;
    }

    /// <summary>After a return: waits for the next, or gives the section up, or slides it to the middle of the return's range.</summary>
    public void AfterReturn(Phase phase, Expr giveUp, Expr recentre)
    {
        phase[due] = Select(giveUp, 0, orbit.Steps + wait);
        section.MoveTo(phase, recentre, Vector(orbit.Size, i => 0.5 * (statistics.Low[i] + statistics.High[i])));
    }

    /// <summary>
    /// While an orbit waits for a scarce species to recover, nothing else moves, and a section is crossed by the integrator's noise. After
    /// such a return, this puts it where that species will pass, and says whether it has.
    /// </summary>
    public Expr AwaitInvader(Phase phase)
    {
        var range = Abs(section.Along(statistics.High) - section.Along(statistics.Low));
        var isNoise = range < Noise * orbit.Tolerance * Abs(section.Along(Vector(orbit.Size, orbit.TypicalSize)));
        return section.AwaitInvader(phase, isNoise);
    }

    private Expr Clears(double share) => All(Vector(orbit.Size, i =>
    {
        var range = statistics.High[i] - statistics.Low[i];
        var margin = share * (orbit.Field.Kinds[i] == StateKind.Logarithmic ? Min(range, 1) : range);
        return Equal(section.Normal[i], 0) | ((orbit.Y[i] >= statistics.Low[i] + margin) & (orbit.Y[i] <= statistics.High[i] - margin));
    }));
}
