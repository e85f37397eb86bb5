namespace EcoEpiGpu.Analysis.Verification;

/// <summary>
/// Proves that polynomials are nowhere negative in the positive orthant, by cutting it into pieces on which no coefficient is. Where to
/// cut is left to <see cref="Cut"/>, which need not be trusted: the pieces of any cut cover the whole.
/// </summary>
/// <param name="budget">How many coefficients it may look at in all.</param>
/// <param name="cancellation">Looked at for each piece.</param>
internal sealed class Positivity(long budget, CancellationToken cancellation)
{
    /// <summary>Pieces any finer would be below the rounding of their coefficients.</summary>
    private const int Deepest = 100;

    /// <summary>A corner lies at 0 or infinity. A point this near it stands for it.</summary>
    private const double NearCorner = 1e-4;

    private long left = budget;

    /// <summary>Whether it has used up its budget, and so fails whatever it is given.</summary>
    public bool IsSpent => left < 0;

    /// <summary>Null if the polynomial is proved non-negative. Otherwise a point where it may not be.</summary>
    public double[]? Doubt(Minorant polynomial, int depth = 0)
    {
        cancellation.ThrowIfCancellationRequested();
        left -= polynomial.Values.Length;
        if (polynomial.IsNonNegative)
            return null;
        if (Cut.NegativeCorner(polynomial) is { } corner)
            return [.. corner.Select(isFar => isFar ? 1 / NearCorner : NearCorner)];
        if (IsSpent || depth > Deepest)
            return [.. polynomial.Degrees.Select(_ => 1.0)];

        double[]? Rest(Minorant piece) => Doubt(piece, depth + 1);
        var (i, j, reversed) = Cut.Of(polynomial);
        if (i == j)
            return On(polynomial, i, Piece.LowerHalf, Rest) ?? On(polynomial, i, Piece.UpperHalf, Rest);

        // Where it vanishes at a corner, halving leaves the same corner for ever. So the square at the corner is cut along its diagonal,
        // and each triangle is opened out into a square, which shows the ratio of the two variables.
        double[]? Triangle(Minorant whole, int smaller, int larger) => Back(
            On(whole.Sheared(smaller, larger), smaller, Piece.BelowOne, p => On(p, larger, Piece.BelowOne, Rest)),
            s => s[smaller] *= s[larger]);
        double[]? BlowUp(Minorant whole) => Triangle(whole, i, j) ?? Triangle(whole, j, i) ?? On(whole, i, Piece.UpperHalf, Rest)
            ?? On(whole, i, Piece.LowerHalf, p => On(p, j, Piece.UpperHalf, Rest));
        return reversed.Aggregate<int, Func<Minorant, double[]?>>(BlowUp, (then, v) => p => On(p, v, Piece.Reversed, then))(polynomial);
    }

    private static double[]? On(Minorant whole, int variable, Piece piece, Func<Minorant, double[]?> doubt) =>
        Back(doubt(whole.On(variable, piece)), s => s[variable] = piece.At(s[variable]));

    private static double[]? Back(double[]? point, Action<double[]> toWhole)
    {
        if (point is not null)
            toWhole(point);
        return point;
    }
}
