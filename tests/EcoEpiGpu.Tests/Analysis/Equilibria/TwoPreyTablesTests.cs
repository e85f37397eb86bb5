using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Analysis.Equilibria;

/// <summary>The closed-form conditions in Tables 1 and 2 of Bonafè et al., against the search and the map, cell by cell.</summary>
public sealed class TwoPreyTablesTests
{
    private const double K = 9, C = 5, F = 2, B = 30, H = 10, D = 6, G = 3, E = 0.5, Mu = 2;

    [Theory]
    [InlineData(6, "E3 E4 E5 E8")]
    [InlineData(0, "E10 E11 E3 E4 E5 E6 E7 E8 E9")]
    public void The_map_and_the_equilibria_agree_with_the_tables(double nu, string seenStable)
    {
        var model = Model.Load("two-prey").With("nu", nu).With("mu", Mu)
            .With(Axis.Logarithmic("a", 0.53, 190, 14)).With(Axis.Logarithmic("m", 0.47, 71, 14))
                .With(Axis.Values("lambda", 0.31, 1.7, 13.9));
        var equilibriumSearch = new EquilibriumSearch(new Balance(model));
        var seen = new SortedSet<string>(StringComparer.Ordinal);
        foreach (var row in Solve.Map(model))
        {
            double[] point = model.Grid.PointOf(row.Cell);
            var found = equilibriumSearch.At(point, 4, row.Cell, CancellationToken.None);
            foreach (var (name, feasible, stable) in Tables(point[0], point[1], point[2], nu))
            {
                var equilibrium = found.SingleOrDefault(e => e.Face.Name == name);
                bool reached = row.Verdict.Regime == Regime.Equilibrium && row.Verdict.Survivors == equilibrium?.Face.Survivors;
                Assert.Equal(
                    (name, row.Cell, feasible, feasible && stable, feasible && stable),
                    (name, row.Cell, equilibrium is not null, equilibrium?.Stability == Stability.Stable, reached));
                if (reached)
                    seen.Add(name);
            }
        }
        Assert.Equal(seenStable, string.Join(' ', seen));
    }

    private static IEnumerable<(string Name, bool Feasible, bool Stable)> Tables(double a, double m, double lambda, double nu)
    {
        double loss = m + Mu + nu;
        (double Prey, double Predator) One(double growth, double capacity, double hunting, double death) =>
            (death / (E * hunting), growth * ((E * hunting * capacity) - death) / (capacity * E * hunting * hunting));
        (double R, double U, double Predator) Both(double onR, double onU, double death)
        {
            double divisor = E * ((a * onU * onU * H) + (B * onR * onR * K));
            return (K * ((death * onR * B) - (E * onU * H * onR * B) + (a * E * onU * onU * H)) / divisor,
                H * ((death * onU * a) - (E * onR * K * onU * a) + (B * E * onR * onR * K)) / divisor,
                a * B * ((E * K * onR) + (E * H * onU) - death) / divisor);
        }
        (double Prey, double F, double V) Endemic(double growth, double capacity, double healthy, double infected)
        {
            double prey = capacity * ((lambda * growth) + (infected * m) - (healthy * loss)) / (lambda * growth);
            return (prey, (loss - (E * infected * prey)) / lambda, ((E * healthy * prey) - m) / lambda);
        }

        var (e4, e5, e8) = (One(a, K, C, m), One(B, H, D, m), Both(C, D, m));
        yield return ("E0", true, false);
        yield return ("E1", true, false);
        yield return ("E2", true, false);
        yield return ("E3", true, (C * K) + (D * H) < m / E && (F * K) + (G * H) < loss / E);
        yield return ("E4", e4.Predator > 0, B < D * e4.Predator && (lambda * e4.Predator) + (F * m / C) < loss);
        yield return ("E5", e5.Predator > 0, a < C * e5.Predator && (lambda * e5.Predator) + (G * m / D) < loss);
        yield return ("E8", e8 is ( > 0, > 0, > 0), (lambda * e8.Predator) + (E * F * e8.R) + (E * G * e8.U) < loss);
        if (nu > 0)
            yield break;

        var (e6, e7, e9, e10, e11) = (One(a, K, F, loss), One(B, H, G, loss), Both(F, G, loss), Endemic(a, K, C, F), Endemic(B, H, D, G));
        yield return ("E6", e6.Predator > 0, E * C * e6.Prey < m + (lambda * e6.Predator) && B < G * e6.Predator);
        yield return ("E7", e7.Predator > 0, E * D * e7.Prey < m + (lambda * e7.Predator) && a < F * e7.Predator);
        yield return ("E9", e9 is ( > 0, > 0, > 0), (E * C * e9.R) + (E * D * e9.U) < m + (lambda * e9.Predator));
        yield return ("E10", e10 is ( > 0, > 0, > 0), B < (D * e10.F) + (G * e10.V));
        yield return ("E11", e11 is ( > 0, > 0, > 0), a < (C * e11.F) + (F * e11.V));
    }
}
