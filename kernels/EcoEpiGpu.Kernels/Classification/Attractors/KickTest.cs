using EcoEpiGpu.Kernels.Classification.Returns;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Attractors;

/// <summary>
/// A cycle's leading multiplier μ with no tangent, for a trajectory that no later pass could take up. The closed orbit is kicked in a
/// direction with no symmetry, and its distances from the point where it closed are fitted by a <see cref="LinearRecurrence"/>. The drifts
/// of the approach would not do: a skip takes the leading mode out of them.
/// </summary>
/// <param name="slots">Of the program.</param>
/// <param name="orbit">The trajectory.</param>
/// <param name="findings">The slots that describe the cycle. They are put back at the end.</param>
internal sealed class KickTest(Slots slots, Orbit orbit, Expr[] findings)
{
    /// <summary>A share of the amplitude. Beside a Hopf point, log μ is off by up to three times as much.</summary>
    private const double Kick = 3e-3;

    /// <summary>In tolerances: the error of a turn. As a share of the distance, it is an error in log μ.</summary>
    private const double TurnError = 10;

    /// <summary>The share by which log μ may differ from turn to turn.</summary>
    private const double Agreement = 0.02;

    /// <summary>
    /// A kick can all but miss the leading mode. An exponent this many times that of the approach may be a faster mode's.
    /// </summary>
    private const double FasterMode = 1.25;

    private const double MostTurns = 16;

    private readonly Expr[] kept = slots.Add("cycle found", findings.Length), closed = slots.Add("closed at", orbit.Size);
    private readonly Expr[] last = slots.Add("last distance", orbit.Size), older = slots.Add("older distance", orbit.Size);
    private readonly Expr[] leftOut = slots.Add("left out of kick", orbit.Size);
    private readonly Expr turns = slots.Add("turns since kick"), approach = slots.Add("multiplier of approach");

    /// <summary>log μ.</summary>
    public Expr Exponent { get; } = slots.Add("kick exponent");

    public Expr IsUnderWay => turns > 0;

    /// <summary>Notes the multiplier of any skip on the way.</summary>
    public void Note(Phase phase, Skip skip) => phase.When(skip.IsMade & (skip.Multiplier > 0), approach, skip.Multiplier);

    /// <summary>Kicks an orbit that has closed at a point, after the phase has set the findings. Gives the coordinates.</summary>
    public Expr[] Begin(Phase phase, Expr when, ReturnScaling scaling, Expr[] point, Expr[] dying, Expr amplitude)
    {
        phase.When(when, [turns, .. closed, .. kept], [1, .. point, .. findings.Select(slot => phase[slot])]);
        phase.When(when, leftOut, Vector(orbit.Size, i => Select(dying[i], 1, 0)));
        Expr Kicked(int i) => scaling.Of(i, orbit.Y[i]) + (Kick * VectorField.FirstDirection(i) * amplitude * scaling.Unit(i));
        return Vector(
            orbit.Size, i => i < orbit.Field.Present ? Select(dying[i], orbit.Y[i], scaling.Coordinate(i, Kicked(i))) : orbit.Y[i]);
    }

    /// <summary>Adds a return. The trajectory ends as a cycle, or is handed on if μ is unclear or not below 1.</summary>
    public void Judge(Phase phase, ReturnScaling scaling, Expr[] point)
    {
        var distance = Vector(orbit.Size, i => Select(leftOut[i] > 0, 0, (point[i] - closed[i]) / scaling.Unit(i)));
        var fit = new LinearRecurrence(older, last, distance);
        Expr exponent = Log(fit.Modulus), allowed = Agreement * -exponent;
        Expr size = Largest(distance.Select(Abs)), error = TurnError * orbit.Tolerance;
        var isKnown = (turns >= 3) & (error < allowed * size) & (Abs(exponent - Exponent) < allowed)
            & (fit.SquaredMisfit < allowed * allowed / 16)
            & (exponent > FasterMode * Log(approach));
        phase.When(IsUnderWay, [turns, Exponent, .. older, .. last], [turns + 1, exponent, .. last, .. distance]);
        phase.When(isKnown, findings, kept);
        phase.When(isKnown, Status.Cycle);
        phase.When(IsUnderWay & ((turns > MostTurns) | (Agreement * size < error)), Status.HandedOn);
    }
}
