using System.Numerics;

namespace EcoEpiGpu.Reference.Roots;

/// <summary>
/// Finds the rightmost roots of a <see cref="CharacteristicEquation"/> with some lag. Newton's method gives a root, and the argument
/// principle, along the vertical line through it, proves that none is further right. Roots that are known are divided out.
/// </summary>
internal sealed class CharacteristicRoots
{
    private const int MostLines = 80, MostGuesses = 24, MostIterations = 60;

    /// <summary>A line that needs more points than this has very many roots to its right.</summary>
    private const int MostPoints = 200_000;

    /// <summary>Roots that decay this many times as fast as the matrices are large belong to a short lag, and are not sought.</summary>
    private const double Horizon = 5;

    /// <summary>A line passes a root by this share of its size.</summary>
    private const double Margin = 1e-5;

    /// <summary>Newton's steps end at this share of the root, or for a repeated root get no shorter than the second.</summary>
    private const double Converged = 1e-11, RepeatedRoot = 1e-6;

    /// <summary>In radians: how far the turn between two points may be from what the slopes at both foretell.</summary>
    private const double Mismatch = 0.6;

    private readonly (double Lag, double[] Entries, double Norm)[] terms;
    private readonly List<Complex> known;
    private readonly Complex[] work;
    private readonly int n;
    private readonly double scale, horizon;

    /// <param name="terms">Each lag with its matrix.</param>
    /// <param name="size">Of the matrices.</param>
    /// <param name="zeros">How many roots at 0 to leave out.</param>
    public CharacteristicRoots(DelayTerm[] terms, int size, int zeros)
    {
        this.terms = Array.ConvertAll(terms, term => (term.Lag, term.Matrix, LinearSystem.Norm(term.Matrix, size)));
        (n, known) = (size, [.. new Complex[zeros]]);
        horizon = -Horizon * this.terms.Sum(term => term.Norm);
        work = new Complex[2 * n * n];
        scale = Math.Min(this.terms.Sum(term => term.Norm), 1 / terms.Max(term => term.Lag));
    }

    /// <summary>At least that many, after those that grow if so asked, or all within the horizon. Null if one cannot be found.</summary>
    public List<Complex>? Rightmost(int count, bool withUnstable)
    {
        int zeros = known.Count;
        while (known.Count(z => !withUnstable || z.Real <= 0) < zeros + count)
        {
            var next = Next();
            if (next is not [_, ..])
                return next is null ? null : known[zeros..];
            known.AddRange(next);
        }

        return known[zeros..];
    }

    private static Complex[] WithConjugate(Complex? root) =>
        root is not { } z ? [] : z.Imaginary == 0 ? [z] : [z, Complex.Conjugate(z)];

    private static double Size(Complex z) => Math.Abs(z.Real) + Math.Abs(z.Imaginary);

    // Lines with roots to their right, and lines with none, close in on the root until Newton's method finds it from one.
    private Complex[]? Next()
    {
        double Beside(Complex root) => root.Real + (Margin * (Size(root) + (Margin * scale)));
        double left = double.NegativeInfinity, right = double.PositiveInfinity;
        double line = known is [.., var last] && last != 0 ? Beside(last) : 0.01 * scale;
        Complex? best = null;
        for (int k = 0; k < MostLines && right > horizon; k++)
        {
            Complex[] divided = [.. known, .. WithConjugate(best)];
            var (count, guesses) = Scan(line, divided);
            if (count == 0 && best is { } proven && line == Beside(proven))
                return WithConjugate(proven);
            (left, right) = count == 0 ? (left, line) : (line, right);
            double least = Math.Max(Math.Max(left, horizon), best?.Real ?? left);
            var roots = guesses.OrderByDescending(guess => guess.Real).Take(MostGuesses + Math.Min(count, MostGuesses))
                .Select(guess => Polish(guess, divided)).OfType<Complex>().Where(root => root.Real > least);
            var better = roots.Select(root => (Complex?)root).MaxBy(root => root!.Value.Real);
            best = better ?? best;
            line = better is { } found ? Beside(found)
                : double.IsInfinity(right) ? left + (scale * Math.Pow(2, k))
                : double.IsInfinity(left) ? right - (2 * scale)
                : (left + right) / 2;
        }

        return right > horizon ? null : [];
    }

    // The number of roots to the right of a line, and a guess at each root that it passes.
    private (int Count, List<Complex> Guesses) Scan(double line, Complex[] divided)
    {
        // Beyond this height the function is all but a power of λ.
        double bound = divided.Select(Size).Append(Math.Abs(line)).Append(terms.Sum(term => term.Norm * Math.Exp(-line * term.Lag))).Max();
        double top = 2 * (n + divided.Length) * bound, height = 0, turned = 0, step = scale;
        var (direction, slope) = Evaluate(line, divided);
        var (guesses, nears) = (new List<Complex>(), true);
        for (int points = 0; height < top; points++)
        {
            if (points > MostPoints || !Complex.IsFinite(slope) || height + step == height)
                return (int.MaxValue, guesses);
            double steepness = slope.Magnitude;
            step = Math.Min(2 * step, 1 / steepness);
            var (next, nextSlope) = Evaluate(new Complex(line, height + step), divided);
            double turn = (next * Complex.Conjugate(direction)).Phase, nextSteepness = nextSlope.Magnitude;
            if (!(step * nextSteepness <= 2 && Math.Abs(turn - (step * (slope.Real + nextSlope.Real) / 2)) < Mismatch))
            {
                step /= 4;
                continue;
            }

            if (nears && nextSteepness < steepness)
                guesses.Add(new Complex(line, height) - (1 / slope));
            (nears, height, turned, direction, slope) = (nextSteepness >= steepness, height + step, turned + turn, next, nextSlope);
        }

        int count = (int)Math.Round(((n - divided.Length) / 2.0) - (turned / Math.PI));
        return (count < 0 ? int.MaxValue : count, guesses);
    }

    private Complex? Polish(Complex root, Complex[] divided)
    {
        for (int k = 1; k <= MostIterations; k++)
        {
            var (direction, slope) = Evaluate(root, divided);
            var step = direction == 0 ? 0 : 1 / slope;
            root -= step;
            if (!Complex.IsFinite(root))
                return null;
            if (Size(step) <= (k < MostIterations ? Converged : RepeatedRoot) * (Size(root) + (Margin * scale)))
                return new Complex(root.Real, Math.Abs(root.Imaginary) < RepeatedRoot * Size(root) ? 0 : Math.Abs(root.Imaginary));
        }

        return null;
    }

    // The direction of the function, and its logarithmic derivative: the trace of the matrix's derivative, divided by the matrix.
    private (Complex Direction, Complex Slope) Evaluate(Complex z, Complex[] divided)
    {
        int width = 2 * n;
        Fill(z);
        Complex direction = 1, slope = 0;
        for (int c = 0; c < n; c++)
        {
            int pivot = c;
            for (int r = c + 1; r < n; r++)
                pivot = Size(work[(r * width) + c]) > Size(work[(pivot * width) + c]) ? r : pivot;
            for (int j = c; j < width && pivot != c; j++)
                (work[(c * width) + j], work[(pivot * width) + j]) = (work[(pivot * width) + j], work[(c * width) + j]);
            var diagonal = work[(c * width) + c];
            if (diagonal == 0)
                return (0, Complex.Infinity);
            direction *= diagonal / (pivot == c ? Size(diagonal) : -Size(diagonal));
            Eliminate(c, 1 / diagonal);
        }

        for (int i = 0; i < n; i++)
            slope += work[(i * width) + n + i];
        foreach (var root in divided)
            (direction, slope) = (direction * Complex.Conjugate(z - root) / Size(z - root), slope - (1 / (z - root)));
        return (direction, slope);
    }

    // The matrix, with its derivative to its right.
    private void Fill(Complex z)
    {
        Array.Clear(work);
        for (int i = 0; i < n; i++)
            (work[(i * 2 * n) + i], work[(i * 2 * n) + n + i]) = (z, 1);
        foreach (var (lag, entries, _) in terms)
        {
            var factor = lag == 0 ? 1 : Complex.Exp(-lag * z);
            for (int i = 0; i < n; i++)
            {
                for (int j = 0; j < n; j++)
                {
                    work[(i * 2 * n) + j] -= entries[(i * n) + j] * factor;
                    work[(i * 2 * n) + n + j] += lag * entries[(i * n) + j] * factor;
                }
            }
        }
    }

    // One column of Gauss-Jordan elimination.
    private void Eliminate(int c, Complex inverse)
    {
        int width = 2 * n;
        for (int j = c + 1; j < width; j++)
            work[(c * width) + j] *= inverse;
        for (int r = 0; r < n; r++)
        {
            var factor = work[(r * width) + c];
            for (int j = c + 1; j < width && r != c; j++)
                work[(r * width) + j] -= factor * work[(c * width) + j];
        }
    }
}
