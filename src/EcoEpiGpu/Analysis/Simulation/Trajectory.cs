using EcoEpiGpu.Analysis.Simulation;
using EcoEpiGpu.Input;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Models;
using EcoEpiGpu.Reference;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu;

/// <summary>One solution of a model, at evenly spaced times. In discrete time they are whole, and at most one to a generation.</summary>
public sealed class Trajectory
{
    private const int MostPoints = 10_000_000;

    /// <summary>What it may cost to stop just before a pulse: a sliver of a step, and those that grow back from it.</summary>
    private const int StepsPerJump = 20;

    private Trajectory(Model model, List<double> times, List<double[]> states, string? stopped) =>
        (Model, Times, States, Stopped) = (model, times, states, stopped);

    /// <summary>The model that it solves.</summary>
    public Model Model { get; }

    /// <summary>From 0 to the end, both included.</summary>
    public IReadOnlyList<double> Times { get; }

    /// <summary>The state at each time, in the order of <see cref="Model.States"/>.</summary>
    public IReadOnlyList<IReadOnlyList<double>> States { get; }

    /// <summary>Why it ends early, or null.</summary>
    public string? Stopped { get; }

    /// <summary>As in <see cref="Verdict.Presumption"/>.</summary>
    public string? Presumption { get; private set; }

    /// <summary>In order of time. Null if there are more than <see cref="PulseJump.Most"/>, and empty in discrete time.</summary>
    internal PulseJump[]? Jumps { get; private init; }

    /// <summary>For each of the <see cref="Equations.OutputDelays"/>, its value at each time.</summary>
    internal double[][] Delayed { get; private init; } = [];

    /// <summary>Integrates the model at its own parameter values, from <c>[initial]</c> or else its first start.</summary>
    /// <exception cref="InputException">The end or the number of points is out of range.</exception>
    public static Trajectory Simulate(Model model, double until, int points = 5001, CancellationToken cancellation = default)
    {
        if (!(until > 0 && double.IsFinite(until)))
            throw new InputException($"the time to simulate must be a number above 0, not {Numbers.Exact(until)}.");
        if (points is < 2 or > MostPoints)
            throw new InputException($"the number of points must be from 2 to {Numbers.Count(MostPoints)}, not {points}.");
        if (model.TimeScale.Nearest(until) != until)
            throw new InputException($"in discrete time, simulate a whole number of generations, not {Numbers.Exact(until)}.");
        points = (int)Math.Min(points, (until / model.TimeScale.Grain) + 1);
        model = new Model(model.WithoutSweep().File with { Starts = model.File.Starts.Without(model.File.Initial.Names) });
        var (assumed, run) = Presumptions.Follow(
            new ModelVariants(model, Purpose.Trajectories),
            new Origin([], model.InitialAt([])),
            (flow, dynamics) => Sample(flow, dynamics, until, points),
            isFinite: true,
            cancellation);
        run.Presumption = PresumptionNote.Of(model, assumed);
        return run;
    }

    private static async Task<(Trajectory, Integrator)> Sample(IFlow flow, ModelDynamics dynamics, double until, int points)
    {
        double[] start = dynamics.Model.InitialAt([]);
        var trajectory = FinalState.Paced(dynamics, dynamics.Launch([], start) with { Duration = until });
        var file = dynamics.Model.File;
        double steps = file.Solver.Has("max_steps") ? trajectory.StepLimit : MostPoints;
        var season = dynamics.Forcing.At(trajectory.Parameters);
        double pulses = season.Pulses.Take(file.Pulses.Count).Sum(pulse => Math.Round((pulse.After(until) - pulse.First) / pulse.Every));
        var recall = new Recall(dynamics.Model, start, points, k => file.TimeScale.Nearest(until * k / (points - 1)));
        steps += (2.0 * points * (1 + recall.Values.Length)) + (StepsPerJump * Math.Min(pulses, PulseJump.Most));
        trajectory = trajectory with { Duration = double.PositiveInfinity, StepLimit = steps };
        var integrator = new Integrator(flow, dynamics, trajectory, steps: 0, season);
        List<PulseJump>? jumps = pulses <= PulseJump.Most ? [] : null;
        integrator.OnTriggered = before => jumps?.Add(new(integrator.Clock, dynamics.StateOf(before), dynamics.StateOf(integrator.Y)));
        List<double> times = [0];
        List<double[]> states = [start];
        async Task<bool> Arrive(double time)
        {
            if (pulses > 0 && jumps is not null)
                await PassPulses(integrator, dynamics, time, jumps);
            return await Reach(integrator, time);
        }

        while (times.Count < points && integrator.Halt is null)
        {
            double next = recall.TimeOf(times.Count);
            while (recall.Next <= next && await Arrive(recall.Next))
                recall.Take(dynamics.StateOf(integrator.Y));
            times.Add(await Arrive(next) ? next : integrator.Clock);
            states.Add(dynamics.StateOf(integrator.Y));
            jumps = jumps?.Count > PulseJump.Most ? null : jumps;
        }
        string? stopped = times[^1] < until ? integrator.Halted?.Reason : null;
        return (new Trajectory(dynamics.Model, times, states, stopped) { Jumps = jumps?.ToArray(), Delayed = recall.Values }, integrator);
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
