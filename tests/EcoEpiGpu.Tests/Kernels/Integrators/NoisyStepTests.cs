using EcoEpiGpu.Kernels.Backends.Simd;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Runs;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Models;
using EcoEpiGpu.Reference.Noisy;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Sweeps.Solvers;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Kernels.Integrators;

public sealed class NoisyStepTests
{
    // The first is a known answer that the generator's authors give.
    [Fact]
    public void The_generator_is_Threefry() =>
        Assert.Equal((0xc2b6e3a8c2c69865, 0x6f81ed42f350084dUL), Threefry.Encrypt(0, 0, 0));

    // With u = 1/x, the first has (Eu)' = 1 - 3.75 Eu. The second has two noises that do not commute: the sum of Ex² and Ey² falls at the
    // rate 1, and their difference at 3.
    [Theory]
    [InlineData("x = x*(4 - x) + 0.5*x*dW", "1", -1, 0.5, 0.379127, new[] { 2, 3, 4, 6 })]
    [InlineData("species; x = -x + y*dW1; y = -y + x*dW2", "1 0", 2, 1, 0.208833, new[] { 3, 4, 5, 6 })]
    public void The_weak_order_is_2(string equations, string start, int power, double until, double moment, int[] counts)
    {
        const int Paths = 400_000;
        var model = Model.Parse(Shorthand.Toml(equations, start));
        var (dynamics, origin) = (new ModelVariants(model, Purpose.Trajectories).First, new Origin([], model.InitialAt([])));
        using var backend = new SimdBackend(SimdWidth.Best);
        using var runners = new Runners(backend);
        double Error(int steps)
        {
            var mover = new KernelPaths(dynamics, runners);
            NoisyPath[] paths = new Replicates(dynamics, mover, until).Launch(origin, Paths, 0);
            Array.ForEach(paths, path => (path.Stride, path.Step, path.MaxStep) = (1e9, until / steps, until / steps));
            mover.Move(paths, default);
            Assert.InRange(paths[0].Steps, steps, steps + 1);
            return Math.Abs(paths.Average(path => Math.Pow(dynamics.ValueOf(0, path.Y[0]), power)) - moment);
        }

        var (_, slope) = MathNet.Numerics.Fit.Line([.. counts.Select(n => Math.Log(n))], [.. counts.Select(n => Math.Log(Error(n)))]);

        // Steps this long still feel the next order.
        Assert.InRange(-slope, 1.8, 2.9);
    }
}
