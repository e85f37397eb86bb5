using Enclosed = EcoEpiGpu.Analysis.Verification.Polynomial<EcoEpiGpu.Analysis.Verification.Interval>;

namespace EcoEpiGpu.Analysis.Verification;

/// <summary>
/// A part of the orthant of u, on one side of the equilibrium in each coordinate, as the image of a whole orthant of s. It holds its
/// faces at s = 0, which are those nearest the equilibrium, and not those at infinity. So the boxes hold every point between them.
/// </summary>
/// <param name="Path">The substitutions that lead from u to s.</param>
/// <param name="HasEquilibrium">Whether that lies at s = 0.</param>
internal sealed record Box((int Coordinate, Piece Piece)[] Path, bool HasEquilibrium)
{
    /// <summary>Those that meet at the equilibrium, where u is 1, or 0 if the coordinate is absent.</summary>
    public static Box[] Around(bool[] isAbsent) => isAbsent.Index().Where(one => !one.Item).Aggregate(
        (Box[])[new([], true)],
        (boxes, one) => [.. boxes.SelectMany(IEnumerable<Box> (box) =>
            [box.Then(one.Index, Piece.UpperHalf), box.Then(one.Index, Piece.Reversed).Then(one.Index, Piece.UpperHalf)])]);

    public Box[] Halves(int coordinate) =>
        [Then(coordinate, Piece.LowerHalf), Then(coordinate, Piece.UpperHalf) with { HasEquilibrium = false }];

    /// <summary>Whether it holds points at which an absent coordinate is 0.</summary>
    public bool Touches(int coordinate) => !Path.Contains((coordinate, Piece.UpperHalf));

    public Minorant Chart(Minorant whole) => Path.Aggregate(whole, (sofar, step) => sofar.On(step.Coordinate, step.Piece));

    /// <summary>Turns s into u, in place.</summary>
    public double[] PointAt(double[] s)
    {
        foreach (var (coordinate, piece) in Enumerable.Reverse(Path))
            s[coordinate] = piece.At(s[coordinate]);
        return s;
    }

    /// <summary>With no negative coefficient below, a quotient lies among the ratios of its coefficients.</summary>
    public Interval RangeOf(Quotient quotient)
    {
        var parts = Path.Aggregate(
            (Enclosed[])[quotient.Top, quotient.Bottom], (sofar, step) => step.Piece.Of(step.Coordinate).Into(step.Coordinate, sofar));
        Interval Ratio(Interval top, Interval bottom) => bottom.Low > 0 ? top / bottom
            : new(bottom.IsZero && top.Low >= 0 ? double.PositiveInfinity : double.NegativeInfinity,
                bottom.IsZero && top.High <= 0 ? double.NegativeInfinity : double.PositiveInfinity);
        return parts[0].Terms.Concat(parts[1].Terms).Select(term => Ratio(parts[0][term.Powers], parts[1][term.Powers]))
            .Aggregate((range, ratio) => range.Hull(ratio));
    }

    private Box Then(int coordinate, Piece piece) => this with { Path = [.. Path, (coordinate, piece)] };
}
