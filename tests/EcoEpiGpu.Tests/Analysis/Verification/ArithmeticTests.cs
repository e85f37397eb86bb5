using System.Numerics;
using EcoEpiGpu.Analysis.Verification;

namespace EcoEpiGpu.Tests.Analysis.Verification;

public class ArithmeticTests
{
    [Fact]
    public void Each_operation_encloses_the_exact_result_within_one_step()
    {
        var random = new Random(1);
        double Draw() => (random.NextDouble() - 0.5) * Math.Pow(2, random.Next(4) == 0 ? random.Next(-560, 500) : random.Next(-3, 3));
        for (int k = 0; k < 2000; k++)
        {
            double a = Draw(), b = Draw();
            AssertEncloses((Interval)a + b, Exactly(a) + Exactly(b));
            AssertEncloses((Interval)a - b, Exactly(a) + Exactly(-b));
            AssertEncloses((Interval)a * b, Exactly(a) * Exactly(b));
            if (double.IsFinite(2 * a / b))
                AssertEncloses((Interval)a / b, Exactly(a) / Exactly(b));
        }
    }

    [Fact]
    public void What_is_exact_stays_so_and_what_is_not_known_stays_unknown()
    {
        Assert.True((((Interval)0.75 * 4) - 3).IsZero);
        Assert.Equal<Interval>([1, 0], [Interval.Exp(0), Interval.Log(1)]);
        Assert.All(
            [1 / new Interval(-1, 1), (Interval)1e300 * 1e300, Interval.Log(new(0, 1)), Interval.Unknown * 0, Interval.Unknown.Hull(1)],
            unknown => Assert.False(unknown.Low >= 0 || unknown.High <= 0));
    }

    // The series has only positive terms, and beyond 300 of them its rest is below 1e-100 of it.
    [Theory]
    [InlineData(1e-9)]
    [InlineData(0.5)]
    [InlineData(1)]
    [InlineData(37.25)]
    public void The_exponential_and_logarithm_enclose_the_exact_series(double x)
    {
        var sum = Enumerable.Range(1, x < 2 ? 70 : 300).Reverse().Aggregate(
            Rational.Of(1), (rest, k) => Rational.Of(1) + (rest * Exactly(x) / Rational.Of(k)));

        AssertEncloses(Interval.Exp(x), sum, steps: 2000);
        AssertEncloses(Interval.Exp(-x), Rational.Of(1) / sum, steps: 2000);
        var log = Interval.Log(sum.Bounds);
        Assert.InRange(x, log.Low, log.High);
        Assert.InRange(log.High - log.Low, 0, 1e-12);
    }

    [Fact]
    public void A_number_is_the_decimal_that_was_written() =>
        Assert.Equal([new(1, 10), new(-25, 1), new(3, BigInteger.Pow(10, 30))], new[] { 0.1, -25, 3e-30 }.Select(Rational.Of));

    // Motzkin's polynomial is no sum of squares, and is least at (1, 1).
    [Theory]
    [InlineData(2.999, true)]
    [InlineData(3.001, false)]
    public void Positivity_is_decided_on_either_side_of_its_limit(double c, bool holds)
    {
        Polynomial<Interval> x = Polynomial<Interval>.Variable(0), y = Polynomial<Interval>.Variable(1);
        var motzkin = (x.Power(4) * y.Power(2)) + (x.Power(2) * y.Power(4)) + 1 - ((Interval)c * x.Power(2) * y.Power(2));

        Assert.Equal(holds, new Positivity(1_000_000, CancellationToken.None).Doubt(Minorant.Of(motzkin, 2)) is null);
        Assert.NotNull(new Positivity(0, CancellationToken.None).Doubt(Minorant.Of(motzkin, 2)));
    }

    // x² - c x y³ + y⁶ vanishes at the origin, and fails only along x = y³ if c > 2.
    [Theory]
    [InlineData(1.99, true)]
    [InlineData(2.01, false)]
    public void So_it_is_beside_a_zero_at_a_corner(double c, bool holds)
    {
        Polynomial<Interval> x = Polynomial<Interval>.Variable(0), y = Polynomial<Interval>.Variable(1);
        var cusp = x.Power(2) + y.Power(6) - ((Interval)c * x * y.Power(3)) + ((Interval)1e6 * y.Power(7));

        Assert.Equal(holds, new Positivity(1_000_000, CancellationToken.None).Doubt(Minorant.Of(cusp, 2)) is null);
    }

    private static Rational Exactly(double x) => x == 0 ? Rational.Of(0)
        : new Rational(new BigInteger(Math.ScaleB(x, 52 - Math.ILogB(x))), 1) * Rational.Of(2).Power(Math.ILogB(x) - 52);

    private static void AssertEncloses(Interval bounds, Rational exact, int steps = 2)
    {
        Assert.True((exact + Exactly(-bounds.Low)).Top >= 0 && (exact + Exactly(-bounds.High)).Top <= 0, $"{bounds}");
        double size = Math.Max(Math.Abs(bounds.Low), Math.Abs(bounds.High));
        Assert.InRange(bounds.High - bounds.Low, 0, steps * (Math.BitIncrement(size) - size));
    }
}
