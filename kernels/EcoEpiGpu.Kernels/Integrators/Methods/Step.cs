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

    /// <summary>
    /// By how much the cubic's slope at each end, times the step, exceeds the step's rise. Null if those slopes are the rates. A stiff
    /// state's rates magnify its error, and would bend the cubic.
    /// </summary>
    public (Expr[] First, Expr[] Last)? Leans { get; init; }

    public static Step Take(Method method, OdeSystem system, Expr[] y, Expr[] slope, Expr t, Expr h)
    {
        Expr[] Rates(Expr[] point, double share) => system.RatesAt(point, t + (share * h));
        return method != Method.Rosenbrock ? Explicit(method, Rates, y, slope, h)
            : Rosenbrock.Step(Rates, system.JacobianAt(y, t), system.At(Derivative.Of(system.Rates, system.Time), y, t), y, slope, h);
    }

    public static Step Explicit(Method method, StageRates rates, Expr[] y, Expr[] slope, Expr h) =>
        method == Method.RungeKutta4 ? RungeKutta4.Step(rates, y, slope, h) : DormandPrince.Step(rates, y, slope, h);

    /// <summary>The shares of a step at which a method asks for rates after it has begun, in order.</summary>
    public static double[] Shares(Method method) => method == Method.RungeKutta4 ? [0.5, 1]
        : [.. (method == Method.Rosenbrock ? Rosenbrock.Times[1..] : DormandPrince.Times).Distinct().Order()];

    /// <summary>The weighted sum of some stages, in component i.</summary>
    public static Expr Combine(double[] weights, IReadOnlyList<Expr[]> stages, int i) =>
        Functions.Sum(weights.Select((weight, s) => weight * stages[s][i]));

    /// <summary>The coefficients of component i in the share of the step that has gone, lowest first, from its start and slope.</summary>
    public Expr[] Polynomial(int i, Expr start, Expr slope, Expr h)
    {
        Expr rise = Y[i] - start, bulge = Bulge?[i] ?? 0;
        var (first, last) = Leans is { } leans ? (rise + leans.First[i], rise + leans.Last[i]) : (h * slope, h * Slope[i]);
        return [start, first, (3 * rise) - (2 * first) - last + bulge, first + last - (2 * (rise + bulge)), bulge];
    }
}
