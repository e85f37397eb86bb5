using MathNet.Numerics.LinearAlgebra;
using Exact = EcoEpiGpu.Analysis.Verification.Polynomial<EcoEpiGpu.Analysis.Verification.Rational>;

namespace EcoEpiGpu.Analysis.Verification;

/// <summary>
/// Proves that the rates of the coordinates that are present have a root beside a guess, by Krawczyk's test (1969): for any matrix C, if
/// K = y - C f(y) + (I - C f'(Y))(Y - y) lies strictly inside the box Y about y, then K holds a root.
/// </summary>
internal static class EnclosedEquilibrium
{
    /// <summary>The half-widths of the boxes that are tried, as shares of the guess.</summary>
    private static readonly double[] Radii = [1e-12, 1e-10, 1e-8, 1e-6];

    /// <summary>Bounds on each coordinate and then on each atom, at the root. Null if the test fails.</summary>
    /// <param name="field">The equations.</param>
    /// <param name="guess">Exactly 0 for a coordinate that is absent.</param>
    public static Interval[]? Near(WrittenField field, double[] guess)
    {
        int[] present = [.. Enumerable.Range(0, guess.Length).Where(i => guess[i] > 0)];
        var atGuess = WithAtoms(field, [.. guess.Select(y => (Interval)y)]);
        if (present.Length == 0)
            return atGuess;
        Interval[] residuals = [.. present.Select(i => At(field.Rates[i], atGuess))];
        foreach (double radius in Radii)
        {
            Interval[] box = [.. guess.Select(y => new Interval(y * (1 - radius), y * (1 + radius)))], image = [.. box];
            Interval[][] columns = [.. present.Select(j => Slopes(field, WithAtoms(field, box), j, present))];
            var inverse = Matrix<double>.Build.Dense(present.Length, present.Length, (i, j) => columns[j][i].Middle).Inverse();
            foreach (var (row, i) in present.Index())
            {
                Interval Times(Interval[] vector) => Sum(vector.Select((entry, k) => inverse[row, k] * entry));
                var spread = present.Select((j, column) => ((i == j ? 1 : 0) - Times(columns[column])) * (box[j] - guess[j]));
                image[i] = guess[i] + (Sum(spread) - Times(residuals));
            }
            if (present.All(i => image[i].Low > box[i].Low && image[i].High < box[i].High))
                return WithAtoms(field, image);
        }
        return null;
    }

    /// <summary>Bounds on some coordinates, followed by those on the atoms there.</summary>
    public static Interval[] WithAtoms(WrittenField field, Interval[] coordinates) =>
        field.Atoms.Aggregate(coordinates, (values, atom) => [.. values, atom.Value(Argument(atom, values))]);

    public static Interval Argument(Atom atom, Interval[] values) => At(atom.Top, values) / At(atom.Bottom, values);

    public static Interval At(Exact polynomial, Interval[] values) => polynomial.Convert(coefficient => coefficient.Bounds).At(values);

    // Of some rates by one coordinate, with the chain rule through the atoms.
    private static Interval[] Slopes(WrittenField field, Interval[] values, int coordinate, int[] rates)
    {
        List<Interval> velocity = [.. field.States.Select((_, i) => (Interval)(i == coordinate ? 1 : 0))];
        Interval Slope(Exact p) => Sum(velocity.Select((speed, v) => speed.IsZero ? 0 : speed * At(p.Derivative(v), values)));
        foreach (var atom in field.Atoms)
        {
            var argument = Argument(atom, values);
            velocity.Add(atom.Slope(argument) * (Slope(atom.Top) - (argument * Slope(atom.Bottom))) / At(atom.Bottom, values));
        }
        return [.. rates.Select(i => Slope(field.Rates[i]))];
    }

    private static Interval Sum(IEnumerable<Interval> terms) => terms.Aggregate((Interval)0, (sum, term) => sum + term);
}
