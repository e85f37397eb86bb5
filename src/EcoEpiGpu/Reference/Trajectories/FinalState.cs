using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Models;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Reference.Trajectories;

/// <summary>Integration to a fixed time. No verdict is made: the result only carries the final state, as its mean.</summary>
internal static class FinalState
{
    /// <summary>A smooth change in time, of any form, that lasts this share of the run is still seen.</summary>
    private const double BriefestEvent = 1e-3;

    /// <summary>A remainder below this share of a step is rounding, and gets no step of its own.</summary>
    private const double Sliver = 1e-9;

    private static readonly VerdictLabel Reached = new(Regime.Undecided);

    public static Verdict Of(double[] state, double time, long steps)
    {
        var row = new VerdictColumns(state.Length, hasRanges: false).Reset(1)[0];
        Write(row, state, time, steps);
        return row.ToVerdict();
    }

    public static void Write(VerdictRow row, ReadOnlySpan<double> state, double time, long steps)
    {
        row.Begin(Reached);
        var final = row.Mean;
        bool isFinite = true;
        for (int i = 0; i < final.Length; i++)
            isFinite &= double.IsFinite(final[i] = state[i]);
        if (!isFinite)
            row.Set(Reasons.Undecided(Reasons.Overflow));
        (row.Time, row.Steps) = (time, steps);
    }

    /// <summary>The step of RK4, if nothing but whole steps lies between the start and the end.</summary>
    public static double? PlainStep(Model model) => model.Kind.Can(Ability.WholeStepsOnly) ? model.Solver.FixedStep : null;

    public static Verdict OfFixedSteps(double[] state, double until, double step) =>
        Of(state, until, Divide(until, step) is var (steps, lastStep) && lastStep > 0 ? steps + 1 : steps);

    /// <summary>The whole steps of RK4 that fit, and the length of the shorter one after them.</summary>
    public static (long Steps, double LastStep) Divide(double until, double step)
    {
        double whole = Math.Floor((until / step) + Sliver), rest = until - (whole * step);
        return ((long)whole, rest > Sliver * step ? rest : 0);
    }

    /// <summary>The trajectory, with steps short enough to see whatever the equations do in time.</summary>
    public static IntegrationInterval Paced(ModelDynamics dynamics, IntegrationInterval trajectory) =>
        !dynamics.Forcing.HasSignals || trajectory.Method == Method.RungeKutta4
        ? trajectory
        : trajectory with { MaxStep = Math.Min(trajectory.MaxStep, BriefestEvent * trajectory.Duration) };

    public static async Task<Verdict> Reach(IFlow flow, ModelDynamics dynamics, IntegrationInterval trajectory, long steps)
    {
        var integrator = new Integrator(flow, dynamics, trajectory with { Duration = double.PositiveInfinity }, steps);
        var segment = await integrator.Go(duration: trajectory.Duration - trajectory.Time);
        return segment.Arrived ? Of(dynamics.StateOf(integrator.Y), trajectory.Duration, integrator.Steps)
            : integrator.Halted! with { Time = integrator.Time, Steps = integrator.Steps };
    }
}
