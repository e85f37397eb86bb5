using EcoEpiGpu.Kernels.Graph;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Methods;

/// <summary>The classical fourth-order method (Kutta, 1901).</summary>
internal static class RungeKutta4
{
    public static Step Step(StageRates rates, Expr[] y, Expr[] k1, Expr h)
    {
        int n = y.Length;
        Expr half = 0.5 * h, sixth = h / 6, third = h / 3;
        var k2 = rates(Vector(n, i => y[i] + (half * k1[i])), 0.5);
        var k3 = rates(Vector(n, i => y[i] + (half * k2[i])), 0.5);
        var k4 = rates(Vector(n, i => y[i] + (h * k3[i])), 1);
        var next = Vector(n, i => y[i] + (third * (k2[i] + k3[i])) + (sixth * (k1[i] + k4[i])));

        // Using the next step's first stage in place of k4 gives a third-order result for free.
        var k5 = rates(next, 1);
        return new Step(next, k5, Vector(n, i => sixth * (k4[i] - k5[i])));
    }
}
