using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Integrators.Fields;

/// <summary>d(states)/d(time) = rates. The rates may also hold parameters, as further variables.</summary>
internal sealed class OdeSystem(Expr[] states, Expr time, Expr[] rates)
{
    private readonly Lazy<Expr[][]> jacobian = new(() => Derivative.Jacobian(rates, states));

    public Expr[] States => states;

    public Expr Time => time;

    public Expr[] Rates => rates;

    public int Size => states.Length;

    public Expr[][] Jacobian => jacobian.Value;

    /// <summary>Any expressions of this system's variables, at another state and time.</summary>
    public Expr[] At(IReadOnlyList<Expr> expressions, Expr[] y, Expr t) => Traversal.Substitute(expressions, [.. states, time], [.. y, t]);

    public Expr[] RatesAt(Expr[] y, Expr t) => At(rates, y, t);

    public Expr[][] JacobianAt(Expr[] y, Expr t) => [.. At([.. Jacobian.SelectMany(row => row)], y, t).Chunk(Size)];

    /// <summary>How fast a function of the states and time changes along a solution.</summary>
    public Expr RateOf(Expr function) => Derivative.Along([function], [.. states, time], [.. rates, 1])[0];

    /// <summary>Twice the size: the states, then a small displacement carried along by v' = Jv.</summary>
    public OdeSystem WithTangent()
    {
        Expr[] tangent = [.. states.Select(state => Expr.Variable($"tangent {state.Name}"))];
        return new OdeSystem([.. states, .. tangent], time, [.. rates, .. Derivative.Along(rates, states, tangent)]);
    }
}
