using System.Numerics;
using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Analysis.Verification;
using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Analysis.Proofs;

/// <summary>
/// A cell's totals and ceilings in exact numbers. The verifier checks that a total is conserved, so these are only guesses.
/// </summary>
internal static class Simplices
{
    /// <summary>A number that the engine has computed is taken for the simplest fraction within this share of it.</summary>
    private const double Rounding = 1e-15;

    /// <summary>With each way of choosing the pivots among the states that are present, the largest first.</summary>
    public static IEnumerable<Simplex[]> At(StateSpace space, double[] point, double[] equilibrium)
    {
        var model = space.Balance.Model;
        Rational Exact(Expr x) => x.Op switch
        {
            Op.Variable => Rational.Of(point[Array.IndexOf(model.Equations.Axes, x)]),
            Op.Add => Exact(x.A) + Exact(x.B),
            Op.Subtract => Exact(x.A) + (Rational.Of(-1) * Exact(x.B)),
            Op.Negate => Rational.Of(-1) * Exact(x.A),
            Op.Multiply => Exact(x.A) * Exact(x.B),
            Op.Divide => Exact(x.A) / Exact(x.B),
            _ => Simplest(new Tape(model.Equations.Axes, [x]).Evaluate(point)[0]),
        };

        double[] start = model.InitialAt(point);
        Simplex[] totals =
        [
            .. space.Balance.Laws.Select(law => Array.ConvertAll(law, Exact))
                .Select(weights => new Simplex(weights, Simplest(weights.Zip(start, (w, x) => w.ToDouble() * x).Sum()), null)),
        ];
        List<Simplex> ceilings = [];
        foreach (var ceiling in space.CeilingsAt(point, equilibrium)
            .Select(one => new Simplex([.. one.Weights.Select(Exact)], Exact(one.Level), null)))
        {
            if (!totals.Concat(ceilings).SelectMany(other => other.States).Intersect(ceiling.States).Any())
                ceilings.Add(ceiling);
        }

        IEnumerable<Simplex> Pivoted(Simplex total) => total.States.OrderByDescending(i => total.Weights[i].ToDouble() * equilibrium[i])
            .Where((i, rank) => rank == 0 || equilibrium[i] > 0).Select(pivot => total with { Pivot = pivot });
        return totals.Aggregate<Simplex, IEnumerable<Simplex[]>>(
            [[.. ceilings]], (ways, total) => ways.SelectMany(_ => Pivoted(total), Simplex[] (way, next) => [.. way, next]));
    }

    // The convergents of its continued fraction.
    private static Rational Simplest(double number)
    {
        var rest = Rational.Of(number);
        for (var (top, bottom) = ((Last: BigInteger.One, Before: BigInteger.Zero), (Last: BigInteger.Zero, Before: BigInteger.One)); ;)
        {
            var (whole, left) = BigInteger.DivRem(rest.Top, rest.Bottom);
            (top, bottom) = (((whole * top.Last) + top.Before, top.Last), ((whole * bottom.Last) + bottom.Before, bottom.Last));
            var guess = new Rational(top.Last, bottom.Last);
            if (left.IsZero || Math.Abs(guess.ToDouble() - number) <= Rounding * Math.Abs(number))
                return guess;
            rest = new(rest.Bottom, left);
        }
    }
}
