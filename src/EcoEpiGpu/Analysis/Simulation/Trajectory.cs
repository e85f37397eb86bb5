using EcoEpiGpu.Input;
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

    /// <summary>Integrates the model at its own parameter values, from <c>[initial]</c> or else its first start.</summary>
    /// <exception cref="InputException">The end or the number of points is out of range.</exception>
    public static Trajectory Simulate(Model model, double until, int points = 5001, CancellationToken cancellation = default)
    {
        if (!(until > 0 && double.IsFinite(until)))
            throw new InputException($"the time to simulate must be a number above 0, not {Numbers.Exact(until)}.");
        if (points is < 2 or > MostPoints)
            throw new InputException($"the number of points must be from 2 to {Numbers.Count(MostPoints)}, not {points}.");
        if (model.Equations.IsDiscrete && !double.IsInteger(until))
            throw new InputException($"in discrete time, simulate a whole number of generations, not {Numbers.Exact(until)}.");
        points = model.Equations.IsDiscrete ? (int)Math.Min(points, until + 1) : points;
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
        bool isDiscrete = dynamics.Field.IsDiscrete;
        double steps = isDiscrete && !dynamics.Model.File.Solver.Has("max_steps") ? MostPoints : trajectory.StepLimit;
        var integrator =
            new Integrator(flow, dynamics, trajectory with { Duration = double.PositiveInfinity, StepLimit = steps + (2.0 * points) });
        List<double> times = [0];
        List<double[]> states = [start];
        while (times.Count < points && integrator.Halt is null)
        {
            double next = until * times.Count / (points - 1);
            next = isDiscrete ? Math.Round(next) : next;
            times.Add((await integrator.Go(duration: next - integrator.Clock)).Arrived ? next : integrator.Clock);
            states.Add(dynamics.StateOf(integrator.Y));
        }
        return (new Trajectory(dynamics.Model, times, states, times[^1] < until ? integrator.Halted?.Reason : null), integrator);
    }
}
