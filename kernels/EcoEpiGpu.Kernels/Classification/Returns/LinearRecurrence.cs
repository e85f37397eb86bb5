using EcoEpiGpu.Kernels.Graph;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Returns;

/// <summary>
/// The least-squares fit of third = a·second + b·first to three iterates of a linear map (Prony's method). Its roots are the map's two
/// leading multipliers, so a complex pair shows as soon as a real one does.
/// </summary>
internal sealed class LinearRecurrence
{
    /// <summary>Iterates whose angle has a smaller squared sine are parallel, and one multiplier explains them.</summary>
    private const double Parallel = 1e-5;

    /// <summary>Each component counts in its own unit, down to this share of the largest. Below that it may be noise.</summary>
    private const double Faintest = 1e-2;

    private readonly Expr[] second, third;
    private readonly Expr a, b;

    public LinearRecurrence(Expr[] first, Expr[] second, Expr[] third)
    {
        (this.second, this.third) = (second, third);
        var sizes = Vector(first.Length, i => Abs(second[i]) + Abs(third[i]));
        Expr[] Scaled(Expr[] iterate) => Vector(iterate.Length, i => iterate[i] / Max(sizes[i], Faintest * Largest(sizes)));
        (first, second, third) = (Scaled(first), Scaled(second), Scaled(third));
        Expr ff = Dot(first, first), fs = Dot(first, second), ss = Dot(second, second), ft = Dot(first, third), st = Dot(second, third);
        var determinant = (ff * ss) - (fs * fs);
        var spans = determinant > Parallel * ff * ss;
        a = Select(spans, ((ff * st) - (fs * ft)) / determinant, st / ss);
        b = Select(spans, ((ss * ft) - (fs * st)) / determinant, 0);

        var discriminant = (a * a) + (4 * b);
        var root = Sqrt(Abs(Select(discriminant < 0, b, discriminant)));
        Modulus = Select(discriminant < 0, root, 0.5 * (Abs(a) + root));
        var misfit = Vector(first.Length, i => third[i] - (a * second[i]) - (b * first[i]));
        SquaredMisfit = Dot(misfit, misfit) / Dot(third, third);
    }

    /// <summary>Of the leading multiplier.</summary>
    public Expr Modulus { get; }

    /// <summary>Relative to the third iterate.</summary>
    public Expr SquaredMisfit { get; }

    /// <summary>The sum of all the iterates to come, if they shrink.</summary>
    public Expr[] Remainder => Vector(third.Length, i => (ToCome.OfThird * third[i]) + (ToCome.OfSecond * second[i]));

    /// <summary>The same, as multiples of the last two iterates.</summary>
    public (Expr OfThird, Expr OfSecond) ToCome => ((a + b) / (1 - a - b), b / (1 - a - b));
}
