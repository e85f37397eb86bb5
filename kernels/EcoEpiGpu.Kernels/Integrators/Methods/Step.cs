using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;

namespace EcoEpiGpu.Kernels.Integrators.Methods;

/// <summary>One attempted step.</summary>
/// <param name="Y">The new state.</param>
/// <param name="Slope">The rates there, which are the first stage of the next step.</param>
/// <param name="Error">An estimate of the local error.</param>
/// <param name="Twin">Another stage at the end of the step, with its rates. The two together reveal stiffness.</param>
internal sealed record Step(Expr[] Y, Expr[] Slope, Expr[] Error, (Expr[] Y, Expr[] Slope)? Twin = null)
{
    public static Step Take(Method method, OdeSystem system, Expr[] y, Expr[] slope, Expr t, Expr h) => method switch
    {
        Method.RungeKutta4 => RungeKutta4.Step(system, y, slope, t, h),
        Method.DormandPrince => DormandPrince.Step(system, y, slope, t, h),
        _ => Rosenbrock.Step(system, y, slope, t, h),
    };

    /// <summary>The weighted sum of some stages, in component i.</summary>
    public static Expr Combine(double[] weights, IReadOnlyList<Expr[]> stages, int i) =>
        Functions.Sum(weights.Select((weight, s) => weight * stages[s][i]));
}
