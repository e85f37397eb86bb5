using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Orbits;

/// <summary>
/// A Poincaré section, normal·y = level, crossed upwards. The trajectory lands on it by shortening its own steps, so a
/// return is as accurate as any other point. A zero normal is no section.
/// </summary>
internal sealed class Section(Slots slots, Orbit orbit)
{
    /// <summary>Landing within this many √tolerance of a step leaves a gap that a straight line closes within the tolerance.</summary>
    private const double LandingGap = 3;

    /// <summary>An invader is awaited this many e-folds below its peak.</summary>
    private const double EntryDepth = 10;

    // 1 once the trajectory has come down through the section, so that the crossing it started on does not count.
    private readonly Expr armed = slots.Add("armed");

    // After an overshoot, the step to try instead; otherwise 0.
    private readonly Expr retry = slots.Add("retry");

    public Expr[] Normal { get; } = slots.Add("normal", orbit.Size);

    public Expr Level { get; } = slots.Add("level");

    /// <summary>The time from here to the section, along a straight line.</summary>
    public Expr TimeToGo => -Height(orbit.Y) / Along(orbit.Slope);

    /// <summary>A step, shortened if the section is within its reach.</summary>
    public Expr Aim(Expr h)
    {
        var speed = Along(orbit.Slope);
        var toGo = -Height(orbit.Y) * RoughInverse(speed, newtonSteps: 2);
        return Min(Select(retry > 0, retry, Select(Approaching & (speed > 0), toGo, h)), h);
    }

    private Expr Approaching => (armed > 0) & (Height(orbit.Y) < 0);

    /// <summary>A trajectory that begins below the section may cross it at once.</summary>
    public void Begin(Phase phase) => phase.When(Height(orbit.Y) < 0, armed, 1);

    /// <summary>Judges an accurate step of size h to the state y. One that overshot must be rejected.</summary>
    public (Expr Landed, Expr Overshot) Watch(Phase phase, Expr accurate, Expr h, Expr[] y, Expr[] slope)
    {
        Expr before = Height(orbit.Y), after = Height(y), speed = Along(slope);
        // The steps through a trough say nothing of how soon the line bends after it, so the state's own scale counts too.
        var scale = Abs(Along(Vector(orbit.Size, i =>
            orbit.Field.Kinds[i] == StateKind.Logarithmic ? ErrorNorm.Slack(Normal[i] * Level, orbit.Peak[i]) : orbit.TypicalSize(i))));
        var near = Abs(after) <= LandingGap * Sqrt(orbit.Tolerance) * Min(orbit.Step * speed, scale);
        var landed = accurate & Approaching & near;
        var overshot = accurate & Approaching & !near & (after >= 0);
        phase[retry] = Select(overshot, h * Min(before * RoughInverse(before - after, newtonSteps: 2), 0.99), 0);
        phase.When(accurate & (after < 0) & ((speed <= 0) | (before >= 0)), armed, 1);
        phase.When(landed, armed, 0);
        return (landed, overshot);
    }

    /// <summary>Follows a jump to the state y. One that goes over the section is no return.</summary>
    public void Follow(Phase phase, Expr[] y)
    {
        phase.When((Height(y) < 0) & !Equal(Height(y), Height(orbit.Y)), armed, 1);
        phase[retry] = 0;
    }

    /// <summary>Moves the section so that it passes through a point.</summary>
    public void Anchor(Phase phase, Expr when, Expr[] normal, Expr[] point)
    {
        phase.When(when, Normal, normal);
        phase.When(when, Level, Sum(normal.Select((weight, i) => weight * point[i])));
        phase.When(when, [armed, retry], [0, 0]);
    }

    /// <summary>Moves the section to where a species that had faded away, and is rising, will pass. Says whether there is one.</summary>
    public Expr AwaitInvader(Phase phase, Expr when)
    {
        var rises = Vector(orbit.Size, i => orbit.Field.Kinds[i] != StateKind.Logarithmic ? Expr.False
            : (orbit.Y[i] < orbit.Peak[i] - Thresholds.FadedDepth) & (orbit.Slope[i] > 0));
        var normal = Vector(orbit.Size, i => Select(rises[i] & !Any(rises[..i]), 1, 0));
        phase.When(when & Any(rises), [Level, armed, retry, .. Normal], [Dot(normal, orbit.Peak) - EntryDepth, 1, 0, .. normal]);
        return when & Any(rises);
    }

    /// <summary>Slides the section along its normal until it passes through the point.</summary>
    public void MoveTo(Phase phase, Expr when, Expr[] point) => phase.When(when, Level, Along(point));

    public Expr Along(Expr[] vector) => Sum(Normal.Select((weight, i) => weight * vector[i]));

    private Expr Height(Expr[] y) => Along(y) - Level;
}
