using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Motions;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Integrators.Runs;

/// <summary>
/// Takes a trajectory of any kind on to one time after another, for a back end that reads its slots after each step. It waits as
/// <see cref="Status.OutOfTime"/>, at first too, until it is given a later time and is <see cref="Status.Resumed"/>.
/// </summary>
internal sealed class OpenEndedProgram
{
    public OpenEndedProgram(VectorField field, Method method)
    {
        Orbit = new Orbit(Slots, field, Precision.Double);
        var motion = Motion.Of(Slots, Orbit, method, Delays.UsualSteps);
        var calendar = new Calendar(Slots, new Layout(), motion, pieces: 1, "run");
        (Until, FirstPulses) = (Slots.Add("until"), calendar.FirstPulses);

        Phase begin = motion.Begin(new()), resume = new(Status.Resumed) { [Orbit.Step] = Functions.Min(Orbit.Step, Orbit.MaxStep) };
        calendar.Rewind(begin);
        begin.Then(Status.OutOfTime);
        calendar.Extend(resume, Until);
        resume.Set(Orbit.Slope, Orbit.SlopeAt(Orbit.Y, Orbit.Time));
        resume.Then(Status.Running);
        var follow = calendar.Follow(new(), steps: 1, Status.Running, Status.Switching, Status.OutOfTime);
        follow[0].When(motion.IsStiff(Thresholds.StiffSurplus), Status.Stiff);
        Phases = [begin, motion.Plan(resume, null), .. follow];
    }

    public Slots Slots { get; } = new();

    public Orbit Orbit { get; }

    public Expr Until { get; }

    /// <summary>The slots for the time of the first of each pulse.</summary>
    public Expr[] FirstPulses { get; }

    /// <summary>Each serves a status of its own.</summary>
    public Phase[] Phases { get; }
}
