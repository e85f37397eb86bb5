using EcoEpiGpu.Models;
using EcoEpiGpu.Reference;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Analysis.Simulation;

/// <summary>Writes down a trajectory that has no noise.</summary>
internal static class PlainRun
{
    /// <summary>What it may cost to stop just before a pulse: a sliver of a step, and those that grow back from it.</summary>
    private const int StepsPerJump = 20;

    /// <summary>Of <paramref name="model"/>, whose equations in that cell are those of <paramref name="variants"/>.</summary>
    public static Trajectory Of(Model model, ModelVariants variants, Origin origin, double[] times, CancellationToken cancellation)
    {
        if (!model.CanStartFrom(origin))
            return new(model, [0], [origin.Start], Reasons.BadStart);
        var (assumed, run) = Presumptions.Follow(
            variants, origin, (flow, dynamics) => Sample(model, flow, dynamics, origin, times), isFinite: true, cancellation);
        run.Presumption = PresumptionNote.Of(model, assumed);
        return run;
    }

    private static async Task<(Trajectory, Integrator)> Sample(
        Model model, IFlow flow, ModelDynamics dynamics, Origin origin, double[] wanted)
    {
        var (file, until) = (model.File, wanted[^1]);
        var trajectory = FinalState.Paced(dynamics, dynamics.Launch(origin.Point, origin.Start) with { Duration = until });
        double steps = file.Solver.Has("max_steps") ? trajectory.StepLimit : Timing.MostRows;
        var season = dynamics.Forcing.At(trajectory.Parameters);
        double PulsesBy(double time) =>
            season.Pulses.Take(file.Pulses.Count).Sum(pulse => Math.Round((pulse.After(time) - pulse.First) / pulse.Every));
        var (pulses, recall) = (PulsesBy(until) - PulsesBy(wanted[0]), new Recall(model, origin, wanted));
        steps += (2.0 * wanted.Length * (1 + recall.Values.Length)) + (StepsPerJump * Math.Min(pulses, PulseJump.Most));
        var integrator =
            new Integrator(flow, dynamics, trajectory with { Duration = double.PositiveInfinity, StepLimit = steps }, steps: 0, season);
        List<PulseJump>? jumps = pulses <= PulseJump.Most ? [] : null;
        List<double> times = [];
        List<double[]> states = [];
        integrator.OnTriggered = before =>
            (times.Count > 0 ? jumps : null)?.Add(new(integrator.Clock, dynamics.StateOf(before), dynamics.StateOf(integrator.Y)));
        async Task<bool> Arrive(double time)
        {
            if (pulses > 0 && jumps is not null && times.Count > 0)
                await PassPulses(integrator, dynamics, time, jumps);
            return await Reach(integrator, time);
        }

        while (times.Count < wanted.Length && (times.Count == 0 || integrator.Halt is null))
        {
            double next = wanted[times.Count];
            while (recall.Next <= next && await Arrive(recall.Next))
                recall.Take(dynamics.StateOf(integrator.Y));
            times.Add(next == 0 || await Arrive(next) ? next : integrator.Clock);
            states.Add(next == 0 ? origin.Start : dynamics.StateOf(integrator.Y));
            jumps = jumps?.Count > PulseJump.Most ? null : jumps;
        }
        string? stopped = times[^1] < until ? integrator.Halted?.Reason : null;
        return (new Trajectory(model, times, states, stopped) { Jumps = jumps?.ToArray(), Delayed = recall.Values }, integrator);
    }

    // An integrator that reaches a pulse applies it, so the state before one is read a sliver sooner.
    private static async Task PassPulses(Integrator integrator, ModelDynamics dynamics, double end, List<PulseJump> jumps)
    {
        while (integrator.Season.Pulses.MinBy(pulse => pulse.After(integrator.Clock)) is var next
            && next.After(integrator.Clock) is var time && time < next.After(end)
            && await Reach(integrator, next.JustBefore(time)))
        {
            double[] before = dynamics.StateOf(integrator.Y);
            if (await Reach(integrator, time = Math.Min(time, end)))
                jumps.Add(new PulseJump(time, before, dynamics.StateOf(integrator.Y)));
        }
    }

    private static async Task<bool> Reach(Integrator integrator, double time) =>
        integrator.Halt is null && (time <= integrator.Clock || (await integrator.Go(duration: time - integrator.Clock)).Arrived);
}
