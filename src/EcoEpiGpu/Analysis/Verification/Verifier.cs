using Enclosed = EcoEpiGpu.Analysis.Verification.Polynomial<EcoEpiGpu.Analysis.Verification.Interval>;
using Exact = EcoEpiGpu.Analysis.Verification.Polynomial<EcoEpiGpu.Analysis.Verification.Rational>;

namespace EcoEpiGpu.Analysis.Verification;

/// <summary>
/// Proves that a <see cref="LyapunovFunction"/> falls along every trajectory in the positive orthant, except at an equilibrium. By
/// LaSalle's principle that equilibrium is then globally asymptotically stable. This folder is all that a proof has to trust.
/// </summary>
/// <remarks>
/// It shows that an equilibrium lies at the function's centre; that no divisor vanishes; that no absent coordinate can turn negative; and
/// that -V', times those divisors, is a positive polynomial. An atom is replaced by bounds that hold in one <see cref="Box"/>, and the box
/// is halved while they are too loose.
/// </remarks>
internal sealed class Verifier
{
    /// <summary>Of one box, for the sake of its atoms.</summary>
    private const int MostHalvings = 16;

    private readonly WrittenField field;
    private readonly bool[] isAbsent;
    private readonly Interval[] equilibrium, units;
    private readonly Enclosed[] gradient;
    private readonly Positivity positivity;
    private readonly int[] coordinates;
    private Polynomials? common;

    private Verifier(WrittenField field, LyapunovFunction function, Interval[] equilibrium, Positivity positivity)
    {
        (this.field, this.equilibrium, isAbsent, gradient) = (field, equilibrium, function.IsAbsent, function.Gradient());
        coordinates = [.. Enumerable.Range(0, isAbsent.Length)];
        units = [.. coordinates.Select(i => isAbsent[i] ? Rational.Of(function.Centre[i]).Bounds : equilibrium[i])];
        this.positivity = positivity;
    }

    /// <summary>Nothing, if the function is proved. Otherwise some values of u at which it may fail to fall.</summary>
    /// <exception cref="UnprovableException">The fault is not in how it falls.</exception>
    public static IEnumerable<double[]> Doubts(WrittenField field, LyapunovFunction function, Positivity positivity)
    {
        if (function.Centre.Length != field.States.Length || !function.IsWellFormed)
            throw new UnprovableException("the function is not of the form that can be verified.");
        var equilibrium = EnclosedEquilibrium.Near(field, [.. function.Centre.Select((y, i) => function.IsAbsent[i] ? 0 : y)]);
        if (equilibrium is null || !equilibrium.All(value => double.IsFinite(value.Middle)))
            throw new UnprovableException("the equilibrium is degenerate, or the equations are not smooth there.");
        var verifier = new Verifier(field, function, equilibrium, positivity);
        return Box.Around(function.IsAbsent).Select(box => verifier.Doubt(box, 0)).OfType<double[]>();
    }

    private double[]? Doubt(Box box, int halvings)
    {
        var polynomials = field.Atoms.Count == 0 ? common ??= Within(box) : Within(box);
        (double[]? At, string? Fault) doubt = polynomials is null ? (Corner(box), null) : Doubt(box, polynomials);
        if (doubt.At is null)
            return null;
        if (field.Atoms.Count == 0 || halvings == MostHalvings || positivity.IsSpent || (polynomials is not null && Rises(doubt.At)))
            return doubt.Fault is null || positivity.IsSpent ? doubt.At[..units.Length] : throw new UnprovableException(doubt.Fault);
        int[] bent = [.. coordinates.Where(i => field.Atoms.Exists(atom => atom.Top.Degree(i) + atom.Bottom.Degree(i) > 0))];
        return box.Halves(bent[halvings % bent.Length]).Select(half => Doubt(half, halvings + 1)).FirstOrDefault(at => at is not null);
    }

    private (double[]? At, string? Fault) Doubt(Box box, Polynomials within)
    {
        double[]? Negative(Minorant charted) => positivity.Doubt(charted) is { } s ? box.PointAt(s) : null;

        // A minorant lies strictly below each term that it has. So if it is nowhere negative, the polynomial is positive wherever one of
        // those terms is: throughout the box, if it is the constant.
        double[]? NotPositive(Minorant charted, IEnumerable<int> places) =>
            Negative(charted) ?? (places.All(place => place < charted.Values.Length && charted.Values[place] > 0) ? null : Corner(box));

        if (within.Divisors.Select(divisor => NotPositive(box.Chart(divisor), [0])).FirstOrDefault(at => at is not null) is { } pole)
            return (pole, "the equations divide by, or take a root or logarithm of, something that is not positive at every state.");
        if (within.Inflows.Select(inflow => Negative(box.Chart(inflow))).FirstOrDefault(at => at is not null) is { } drain)
            return (drain, "a state that is absent at the equilibrium can be taken below zero.");
        var fall = box.Chart(within.Fall);
        if (!box.HasEquilibrium)
            return (NotPositive(fall, [0]), null);
        if (!within.StaysAbsent)
            return (Corner(box), "a state that is absent at the equilibrium is fed by those that are present.");

        // Both the rates and the slopes of V along the present coordinates vanish at the exact equilibrium. So these terms are exactly 0,
        // for any shares of the atoms, and the next power of each coordinate must hold V' below 0 beside it.
        int Next(int i) => isAbsent[i] ? 1 : 2;
        if (coordinates.Any(i => fall.Degrees[i] < Next(i)))
            return (Corner(box), null);
        foreach (int place in coordinates.Where(i => !isAbsent[i]).Select(i => fall.Strides[i]).Prepend(0))
            fall.Values.AsSpan(place, fall.Strides[coordinates[^1]]).Clear();
        return (NotPositive(fall, coordinates.Select(i => Next(i) * fall.Strides[i])), null);
    }

    // Null if an atom cannot be bounded there.
    private Polynomials? Within(Box box)
    {
        List<Quotient> bounds = [];
        List<Rational> shifts = [];
        Enclosed[] Bounded(params IEnumerable<Exact> exact) => bounds.Index().Aggregate(
            exact.Select(p =>
                InUnits(shifts.Index().Aggregate(p, (sofar, shift) => Shifted(sofar, units.Length + shift.Index, shift.Item)))).ToArray(),
            (sofar, bound) => bound.Item.Into(units.Length + bound.Index, sofar));

        foreach (var atom in field.Atoms)
        {
            var parts = Bounded(atom.Top, atom.Bottom);
            var (argument, share) = (new Quotient(parts[0], parts[1]), Enclosed.Variable(units.Length + bounds.Count));
            var range = box.RangeOf(argument);
            bool isSmooth = atom.IsSmoothOn(range), isAtOrigin = range.Low == atom.Origin || range.High == atom.Origin;
            if (box.HasEquilibrium && !isSmooth)
                return null;
            var centre = box.HasEquilibrium ? EnclosedEquilibrium.Argument(atom, equilibrium) : isAtOrigin ? atom.Origin : range.Middle;
            var bound = isSmooth ? atom.Near(argument, range, centre, share) : atom.Far(argument, range, share);

            // The 1 of 1 - exp(-x) must cancel before anything is rounded.
            int shift = isSmooth && atom.Value(centre) == 1 ? 1 : 0;
            shifts.Add(Rational.Of(shift));
            bounds.Add(bound with { Top = bound.Top - (shift * bound.Bottom) });
        }

        Minorant Minor(Enclosed p) => Minorant.Of(
            coordinates.Where(i => !isAbsent[i]).Aggregate(p, (sofar, i) => sofar.Reduced(i)), units.Length + bounds.Count);
        Enclosed Without(Enclosed p, IEnumerable<int> gone) => new(p.Terms.Where(term => gone.All(i => term.Powers[i] == 0)));
        var (rates, absent) = (Bounded(field.Rates), Array.FindAll(coordinates, i => isAbsent[i]));
        return new(
            Minor(new(coordinates.SelectMany(i => (gradient[i] * (rates[i] * (-1 / units[i]))).Terms))),
            [.. field.Divisors.Select(divisor => Minor(Bounded(divisor)[0]))],
            [.. absent.Where(box.Touches).Select(i => Minor(Without(rates[i], [i])))],
            absent.All(i => Without(rates[i], absent).IsZero));
    }

    private static Exact Shifted(Exact p, int variable, Rational by) =>
        p.Substitute(variable, Exact.Variable(variable) + by, 1, p.Degree(variable));

    private Enclosed InUnits(Exact p) => coordinates.Aggregate(
        p.Convert(coefficient => coefficient.Bounds),
        (sofar, i) => sofar.Substitute(i, units[i] * Enclosed.Variable(i), 1, sofar.Degree(i)));

    private double[] Corner(Box box) => box.PointAt([.. equilibrium.Select(_ => 1e-3)]);

    // Whether V' is positive at a point even with the atoms' true values, so that no halving would help.
    private bool Rises(double[] u)
    {
        Interval[] at = [.. coordinates.Select(i => (Interval)u[i])];
        var values = EnclosedEquilibrium.WithAtoms(field, [.. coordinates.Select(i => at[i] * units[i])]);
        return coordinates.Sum(i => (gradient[i].At(at) * EnclosedEquilibrium.At(field.Rates[i], values) / units[i]).Middle) > 0;
    }

    /// <summary>What must be shown in a box, over u and the atoms' shares.</summary>
    /// <param name="Fall">-V', times a positive factor.</param>
    /// <param name="Divisors">To be positive.</param>
    /// <param name="Inflows">The rate of each absent coordinate where it is 0, which must not be negative.</param>
    /// <param name="StaysAbsent">Whether those are 0 where all the absent coordinates are.</param>
    private sealed record Polynomials(Minorant Fall, Minorant[] Divisors, Minorant[] Inflows, bool StaysAbsent);
}
