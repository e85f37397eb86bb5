using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;

namespace EcoEpiGpu.Kernels.Integrators.Methods;

/// <summary>The rates at a point, that share of the way through a step.</summary>
internal delegate Expr[] StageRates(Expr[] y, double share);

/// <summary>One attempted step.</summary>
/// <param name="Y">The new state.</param>
/// <param name="Slope">The rates there, which are the first stage of the next step.</param>
/// <param name="Error">An estimate of the local error.</param>
/// <param name="Twin">Another stage at the end of the step, with its rates. The two together reveal stiffness.</param>
internal sealed record Step(Expr[] Y, Expr[] Slope, Expr[] Error, (Expr[] Y, Expr[] Slope)? Twin = null)
{
    /// <summary>
    /// What to add, times s²(1 - s)², to the cubic through both ends for the method's own order in between. Null if nothing.
    /// </summary>
    public Expr[]? Bulge { get; init; }

    public static Step Take(Method method, OdeSystem system, Expr[] y, Expr[] slope, Expr t, Expr h) => method == Method.Rosenbrock
        ? Rosenbrock.Step(system, y, slope, t, h)
        : Explicit(method, (point, share) => system.RatesAt(point, t + (share * h)), y, slope, h);

    public static Step Explicit(Method method, StageRates rates, Expr[] y, Expr[] slope, Expr h) =>
        method == Method.RungeKutta4 ? RungeKutta4.Step(rates, y, slope, h) : DormandPrince.Step(rates, y, slope, h);

    /// <summary>The shares of a step at which an explicit method asks for rates, in order.</summary>
    public static double[] Shares(Method method) => method == Method.RungeKutta4 ? [0.5, 1] : [.. DormandPrince.Times.Distinct()];

    /// <summary>The weighted sum of some stages, in component i.</summary>
    public static Expr Combine(double[] weights, IReadOnlyList<Expr[]> stages, int i) =>
        Functions.Sum(weights.Select((weight, s) => weight * stages[s][i]));
}
