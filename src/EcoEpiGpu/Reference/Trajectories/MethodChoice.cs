using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Orbits;

namespace EcoEpiGpu.Reference.Trajectories;

/// <summary>Switches to the Rosenbrock method where Dormand-Prince is held back by stiffness, and back where that does not pay.</summary>
/// <param name="Method">For the next interval.</param>
/// <param name="ExplicitStride">The mean step that Dormand-Prince managed when it was last used.</param>
/// <param name="Wait">Stiff intervals still to pass before Rosenbrock is tried again.</param>
/// <param name="Failures">Trials in a row that did not pay.</param>
internal sealed record MethodChoice(Method Method, double ExplicitStride = 0, int Wait = 0, int Failures = 0)
{
    /// <summary>A shorter interval says too little about either method.</summary>
    private const int TellingSteps = 60;

    /// <summary>About what a Rosenbrock step costs, in Dormand-Prince steps.</summary>
    private const double RosenbrockCost = 1.5;

    private const int LongestWait = 5;

    public MethodChoice After(IntervalEnd interval)
    {
        if (interval.Steps < TellingSteps || Method == Method.RungeKutta4)
            return this;
        double stride = interval.Elapsed / interval.Steps;
        if (Method == Method.Rosenbrock)
        {
            return stride > RosenbrockCost * ExplicitStride
                ? this with { Failures = 0 }
                : new MethodChoice(Method.DormandPrince, 0, (1 << Math.Min(Failures, LongestWait)) - 1, Failures + 1);
        }
        return interval.Strain < 0.5 * interval.Steps ? this
            : Wait > 0 ? this with { Wait = Wait - 1 }
            : this with { Method = Method.Rosenbrock, ExplicitStride = stride };
    }
}
