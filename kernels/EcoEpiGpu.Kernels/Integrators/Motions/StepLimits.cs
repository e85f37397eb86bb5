using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Motions;

/// <summary>
/// Where a step with delays must end: at a breakpoint, a lag after a pulse, or before it carries the last one on too far.
/// </summary>
internal sealed class StepLimits(Slots slots, Orbit orbit, Expr clock)
{
    private readonly Expr reach = slots.Add("reach of last step");

    public Expr[] FirstPulses { get; } = slots.Add("first pulse to echo", orbit.Field.Jumps.Length);

    /// <summary>Notes the length of the last step, which is 0 if it cannot be carried on.</summary>
    public void After(Phase phase, Expr when, Expr length) => phase.When(when, reach, Delays.MostExtrapolation * length);

    public Expr Cut(Expr h)
    {
        var field = orbit.Field;
        Expr ToNext(Expr first, Expr every) => first + (every * Floor(((orbit.Time - first) / every) + (1 + Jump.JustBefore))) - orbit.Time;
        Expr[] limits =
        [
            .. field.Lags.Select(lag => Select(lag > 0, Max(lag, reach), double.MaxValue)),
            .. field.Delayed.Where(past => past.ToSwitch is not null).Select(past => past.LongestStep(field.Charted.Time, clock)),
            .. FirstPulses.Zip(field.Jumps).SelectMany(_ => field.Lags, (pulse, lag) => ToNext(pulse.First + lag, pulse.Second.Every)),
            .. field.Breakpoints().Select(time => Select(time * (1 - Delays.Rounding) > clock, time - clock, double.MaxValue)),
        ];
        return limits.Aggregate(h, Min);
    }
}
