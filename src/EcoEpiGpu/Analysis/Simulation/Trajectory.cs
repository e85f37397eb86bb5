using EcoEpiGpu.Analysis.Simulation;
using EcoEpiGpu.Models;

namespace EcoEpiGpu;

/// <summary>One solution of a model, at evenly spaced times. In discrete time they are whole, and at most one to a generation.</summary>
public sealed class Trajectory
{
    internal Trajectory(Model model, List<double> times, List<double[]> states, string? stopped) =>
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
    public string? Presumption { get; internal set; }

    /// <summary>Which of several it is.</summary>
    internal RunKey Key { get; set; }

    /// <summary>In order of time. Null if there are more than <see cref="PulseJump.Most"/>, and empty in discrete time.</summary>
    internal PulseJump[]? Jumps { get; init; }

    /// <summary>For each of the <see cref="Equations.OutputDelays"/>, its value at each time.</summary>
    internal double[][] Delayed { get; init; } = [];

    /// <summary>
    /// Integrates the model at its own parameter values, from <c>[initial]</c> or else its first start. With noise it is the first path.
    /// </summary>
    /// <exception cref="InputException">The end or the number of points is out of range.</exception>
    public static Trajectory Simulate(Model model, double until, int points = 5001, CancellationToken cancellation = default) =>
        Simulator.Run([model.WithoutSweep()], Timing.Of(model.TimeScale, 0, until, points), paths: 1, cancellation)[0];

    /// <summary>The same, for each of the <c>replicates</c> of a model with noise. One without gives its one trajectory.</summary>
    /// <exception cref="InputException">The end or the number of points is out of range.</exception>
    public static IReadOnlyList<Trajectory> Paths(Model model, double until, int points = 501, CancellationToken cancellation = default) =>
        Simulator.Run([model.WithoutSweep()], Timing.Of(model.TimeScale, 0, until, points), Simulator.PathsOf(model), cancellation);
}
