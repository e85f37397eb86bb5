using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Structure.Fields;

/// <summary>A number as <c>Factor</c> × exp(<c>Exponent</c>).</summary>
internal sealed record Scaled(Expr Factor, Expr Exponent);

/// <summary>
/// Writes a formula with the logarithms of its species, and its own exponentials, gathered in one exponent. Its logarithm can then be taken
/// however small it is, so that a pulse or a generation never rounds a species to zero.
/// </summary>
/// <param name="domain">Of the model.</param>
/// <param name="states">Of the model.</param>
/// <param name="logarithms">The coordinate of each state that has one; null for the others.</param>
/// <param name="perCapita">For each state.</param>
internal sealed class ScaledForm(Domain domain, Expr[] states, Expr?[] logarithms, PerCapita[] perCapita)
{
    private readonly Dictionary<(Expr, int), Scaled> found = [];

    public Scaled Of(Expr formula) => Of(formula, 0);

    // Species before `first` have been factored out already.
    private Scaled Of(Expr e, int first) => found.TryGetValue((e, first), out var known) ? known : found[(e, first)] = Find(e, first);

    private Scaled Find(Expr e, int first)
    {
        if (!e.DependsOn(states))
            return new(e, 0);
        Scaled Part(int k) => Of(e.Operands[k], first);
        return e.Op switch
        {
            Op.Variable when logarithms[Array.IndexOf(states, e)] is { } logarithm => new(1, logarithm),
            Op.Exp => new(1, e.A),
            Op.Negate => Part(0) with { Factor = -Part(0).Factor },
            Op.Multiply => new(Part(0).Factor * Part(1).Factor, Part(0).Exponent + Part(1).Exponent),
            Op.Divide => new(Part(0).Factor / Part(1).Factor, Part(0).Exponent - Part(1).Exponent),
            Op.Sqrt => new(Sqrt(Part(0).Factor), 0.5 * Part(0).Exponent),
            Op.Pow when Part(0) is var (factor, exponent) && exponent != Expr.Zero =>
                new(Pow(factor, e.B), Select((exponent < VectorField.PresentLog) & (e.B > 0), exponent, e.B * exponent)),
            Op.Select => new(Select(e.A, Part(1).Factor, Part(2).Factor), Select(e.A, Part(1).Exponent, Part(2).Exponent)),
            Op.Max when e.A == Expr.Zero || e.B == Expr.Zero => Floored(Of(e.A + e.B, first)),
            _ when Factored(e, first) is { } product => product,
            Op.Add or Op.Subtract when !IsFloor(e.A) && !IsFloor(e.B) => Sum(Part(0), Part(1), e.Op == Op.Add ? 1 : -1),
            _ => new(e, 0),
        };
    }

    // It need not be written as a product: 1 - exp(-a*x) vanishes with x too.
    private Scaled? Factored(Expr e, int first)
    {
        for (int j = first; j < states.Length; j++)
        {
            if (logarithms[j] is not { } logarithm || !e.DependsOn(states[j]) || perCapita[j].Split(e).Remainder != Expr.Zero)
                continue;
            var perHead = Of(perCapita[j].Split(e).Growth, j + 1);
            return perHead with { Exponent = logarithm + perHead.Exponent };
        }
        return null;
    }

    // Beside a fixed term, one that underflows is rightly lost.
    private bool IsFloor(Expr term) => !domain.Varies(term) && domain.IsNeverZero(term);

    private static Scaled Floored(Scaled number) => number with { Factor = Max(0, number.Factor) };

    // Against the larger of the two. A term that is 0 in some cell is never that.
    private static Scaled Sum(Scaled a, Scaled b, double sign)
    {
        if (a.Exponent == b.Exponent)
            return new(a.Factor + (sign * b.Factor), a.Exponent);
        static Expr Size(Scaled term) => Select(Equal(term.Factor, 0), VectorField.AbsentLog, term.Exponent);
        var larger = Max(Size(a), Size(b));
        return new((a.Factor * Population(Size(a) - larger)) + (sign * b.Factor * Population(Size(b) - larger)), larger);
    }
}
