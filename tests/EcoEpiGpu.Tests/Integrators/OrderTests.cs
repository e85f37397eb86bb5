using EcoEpiGpu.Dynamics;
using EcoEpiGpu.Kernels.Integrators;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Kernels.Simd;
using EcoEpiGpu.Reference;
using EcoEpiGpu.Sweeps;
using EcoEpiGpu.Tests.Support;
using EcoEpiGpu.Trajectories;
using MathNet.Numerics;

namespace EcoEpiGpu.Tests.Integrators;

public class OrderTests
{
    // Nonlinear, coupled and time-dependent, with the solution x = 2 + sin 2t, y = exp(t).
    private const string Equations = "species; x = 2*cos(2*t) + (2 + sin(2*t)) - x*y*exp(-t); y = y*x/(2 + sin(2*t))";

    [Theory]
    [InlineData("RungeKutta4", 4, true)]
    [InlineData("RungeKutta4", 4, false)]
    [InlineData("DormandPrince", 5, true)]
    [InlineData("DormandPrince", 5, false)]
    [InlineData("Rosenbrock", 4, true)]
    [InlineData("Rosenbrock", 4, false)]
    public void The_error_falls_with_the_methods_order(string method, int order, bool inKernel)
    {
        var dynamics = new ModelDynamics(Model.Parse(Shorthand.Toml(Equations, "2 1")));
        using var runners = new Runners(new SimdBackend(SimdWidth.Best));
        IFlow flow = inKernel ? new KernelFlow(new ModelPrograms(dynamics).For, runners) : new ScalarFlow(dynamics);
        double[] steps = [1.0 / 8, 1.0 / 16, 1.0 / 32, 1.0 / 64];

        // With so loose a tolerance, every step is the longest allowed.
        var leg = dynamics.Launch([], [2, 1]) with { Method = Enum.Parse<Method>(method), Tolerance = 1e3, Duration = 2 };
        var ends = flow.RunAll(steps.Length, k => flow.Advance(leg with { Step = steps[k], MaxStep = steps[k] }), default);

        double[] errors = [.. ends.Select(end => double.Hypot(end.Y[0] - 2 - Math.Sin(4), end.Y[1] - Math.Exp(2)))];
        Assert.Equal(steps.Select(h => (long)(2 / h)), ends.Select(end => end.Steps));
        Assert.InRange(Fit.Line([.. steps.Select(h => Math.Log(h))], [.. errors.Select(e => Math.Log(e))]).B, order - 0.2, order + 0.3);
    }
}
