using EcoEpiGpu.Kernels.Backends.Simd;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Motions;
using EcoEpiGpu.Kernels.Integrators.Runs;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Reference;
using EcoEpiGpu.Reference.Integrators;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Sweeps.Solvers;
using EcoEpiGpu.Tests.Support;
using MathNet.Numerics;

namespace EcoEpiGpu.Tests.Kernels.Integrators;

public class OrderTests
{
    // Nonlinear, coupled and time-dependent. The squared radius is logistic, and the angle is 3t + sin t.
    private const string Equations = "x = x*(1 - x^2 - y^2)/8 - (3 + cos(t))*y; y = y*(1 - x^2 - y^2)/8 + (3 + cos(t))*x";

    [Theory]
    [InlineData("RungeKutta4", 4, true)]
    [InlineData("RungeKutta4", 4, false)]
    [InlineData("DormandPrince", 5, true)]
    [InlineData("DormandPrince", 5, false)]
    [InlineData("Rosenbrock", 4, true)]
    [InlineData("Rosenbrock", 4, false)]
    public void The_error_falls_with_the_methods_order(string method, int order, bool inKernel)
    {
        var dynamics = Model.Parse(Shorthand.Toml(Equations, "0.5 0")).Presumptions.Common;
        using var runners = new Runners(new SimdBackend(SimdWidth.Best));
        IFlow flow = inKernel ? new KernelFlow(dynamics.Programs.For, runners) : new ScalarFlow(dynamics);
        double[] steps = [1.0 / 16, 1.0 / 32, 1.0 / 64, 1.0 / 128];

        // With so loose a tolerance, every step is the longest allowed.
        var interval = dynamics.Launch([], [0.5, 0]) with { Method = Enum.Parse<Method>(method), Tolerance = 1e3, Duration = 2 };
        var ends = flow.RunAll(
            steps.Length, k => flow.Advance(interval with { Step = steps[k], MaxStep = steps[k] }, ScalarMotion.Plain), default);

        double radius = 1 / Math.Sqrt(1 + (3 * Math.Exp(-0.5))), angle = 6 + Math.Sin(2);
        double[] errors =
            [.. ends.Select(end => double.Hypot(end.Y[0] - (radius * Math.Cos(angle)), end.Y[1] - (radius * Math.Sin(angle))))];
        Assert.Equal(steps.Select(h => (long)(2 / h)), ends.Select(end => end.Steps));
        Assert.InRange(Slope(steps, errors), order - 0.2, order + 0.3);
    }

    [Theory]
    [InlineData("RungeKutta4", 4)]
    [InlineData("DormandPrince", 5)]
    [InlineData("Rosenbrock", 4)]
    public void So_does_it_with_a_delay(string method, int order)
    {
        // The solution is 2 + cos t. No step divides the delay, so that the history is read between its points.
        var dynamics = Model.Parse(Shorthand.Toml(
            "species; x = 2 - delay(x, pi/2) + ((2 + cos(t))^2 - x^2)/8", "3", "[history]\nx = '2 + cos(t)'")).Presumptions.Common;
        var interval = dynamics.Launch([], [3]) with { Method = Enum.Parse<Method>(method), Tolerance = 1e3, Duration = 10 };
        double[] steps = [0.07, 0.047, 0.03, 0.021];
        var runs = Array.ConvertAll(steps, h => interval with { Step = h, MaxStep = h });

        var flow = new ScalarFlow(dynamics);
        var plain = flow.RunAll(runs.Length, k => flow.Advance(runs[k], ScalarMotion.Of(dynamics, runs[k])), default);
        using var runners = new Runners(new SimdBackend(SimdWidth.Best));
        var (program, inKernel) = (new FixedTimeProgram(dynamics.Field, interval.Method, 1), new double[runs.Length]);
        Stops stops = ModelPrograms.StopsBefore(10, dynamics.Forcing.At([]));
        runners.Run(
            program.Program, runs.Length, (k, row) => program.Write(row, runs[k], stops), (k, row) => inKernel[k] = row[program.End.Y][0],
            default);

        Assert.All([inKernel, [.. plain.Select(end => end.Y[0])]], ends =>
            Assert.InRange(Slope(steps, [.. ends.Select(x => Math.Abs(x - 2 - Math.Cos(10)))]), order - 0.3, order + 0.5));
    }

    private static double Slope(double[] steps, double[] errors) =>
        Fit.Line([.. steps.Select(h => Math.Log(h))], [.. errors.Select(e => Math.Log(e))]).B;
}
