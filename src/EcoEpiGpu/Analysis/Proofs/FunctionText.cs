using EcoEpiGpu.Analysis.Verification;
using EcoEpiGpu.Input;

namespace EcoEpiGpu.Analysis.Proofs;

/// <summary>Writes a <see cref="Certificate"/>'s function in the syntax of a model file.</summary>
/// <param name="certificate">What to write.</param>
/// <param name="states">The names of the model's.</param>
internal sealed class FunctionText(Certificate certificate, IReadOnlyList<string> states)
{
    private LyapunovFunction Function => certificate.Function;

    private IEnumerable<int> Coordinates => Enumerable.Range(0, Function.Centre.Length);

    /// <summary>In the states and numbers alone.</summary>
    public string Formula => Sum(U, i => $"({D(i)})");

    /// <summary>The same, as a definition of each u and d that it needs, and then of V. That is shorter to read and to print.</summary>
    public IEnumerable<(string Name, string Formula)> Definitions
    {
        get
        {
            string Name(string letter, int i) => Free($"{letter}_{states[certificate.Field.States[i]]}");
            string DOf(string u, int i) => Function.IsAbsent[i] ? $"{u}/({u} + 1)" : $"({u} - 1)/({u} + 1)";
            return
            [
                .. Coordinates.Select(i => (Name("u", i), U(i))),
                .. Coordinates.Where(i => Function.Bounded.Degree(i) > 0).Select(i => (Name("d", i), DOf(Name("u", i), i))),
                (Free("V"), Sum(i => Name("u", i), i => Name("d", i))),
            ];
        }
    }

    /// <summary>The states that the proof covers, as conditions.</summary>
    public IEnumerable<string> Domain =>
    [
        .. states.Select((state, i) => $"{state} {(IsAbsent(i) ? ">=" : ">")} 0"),
        .. certificate.Field.Simplices.Select(one => $"{Total(one)} {(one.Pivot is null ? "<" : "=")} {Number(one.Total)}"),
    ];

    private static string Number(Rational number) => Numbers.Exact(number.ToDouble());

    private static string Terms(IEnumerable<(Rational Weight, string Factor)> terms) => string.Concat(
        terms.Where(term => !term.Weight.IsZero).Select((term, k) => (term.Weight.Top < 0 ? " - " : k > 0 ? " + " : "")
            + (Number(term.Weight).TrimStart('-') is not "1" and var size ? $"{size}*" : "") + term.Factor));

    private bool IsAbsent(int state) => Array.IndexOf(certificate.Field.States, state) is >= 0 and var i && Function.IsAbsent[i];

    private string Free(string name) => FreeName.From(name, states.Contains);

    private string Total(Simplex simplex) => Terms(simplex.States.Select(i => (simplex.Weights[i], states[i])));

    // The coordinate is the state over its pivot, and u is that over its centre.
    private string Unit(int i) => Numbers.Exact(Function.Centre[i]) + certificate.Field.SimplexOf(certificate.Field.States[i]) switch
    {
        null => "",
        { Pivot: { } pivot } => $"*{states[pivot]}",
        var ceiling => $"*({Number(ceiling.Total)}{Terms(ceiling.States.Select(j => (Rational.Of(-1) * ceiling.Weights[j], states[j])))})",
    };

    private string U(int i) =>
        states[certificate.Field.States[i]] + (Unit(i) is "1" ? "" : Unit(i).Contains('*') ? $"/({Unit(i)})" : $"/{Unit(i)}");

    private string D(int i) => states[certificate.Field.States[i]] is var x && Function.IsAbsent[i]
        ? $"{x}/({x} + {Unit(i)})"
        : $"({x} - {Unit(i)})/({x} + {Unit(i)})";

    private string Sum(Func<int, string> u, Func<int, string> d)
    {
        IEnumerable<(int, string)> Own(int i) => (Function.Logarithmic[i], Function.Linear[i]) switch
        {
            (0, var b) => [(b, u(i))],
            var (a, b) when a == b => [(a, $"({u(i)} - 1 - log({u(i)}))")],
            var (a, b) => [(b, $"({u(i)} - 1)"), (-a, $"log({u(i)})")],
        };
        string Product(Monomial powers) =>
            string.Join('*', Coordinates.Where(i => powers[i] > 0).Select(i => powers[i] == 1 ? d(i) : $"{d(i)}^{powers[i]}"));
        var ratios = from ratio in Function.Ratios
                     let below = u(ratio.Bottom)
                     let r = $"{u(ratio.Top)}/{(below.Contains('/') ? $"({below})" : below)}"
                     select (ratio.Weight, $"({r} - 1 - log({r}))");
        var unbounded = Coordinates.SelectMany(Own).Concat(ratios).Select(term => (Rational.Of(term.Item1), term.Item2));
        var bounded = from term in Function.Bounded.Terms
                      orderby Coordinates.Sum(i => term.Powers[i])
                      select (term.Coefficient, Product(term.Powers));
        return Terms(unbounded.Concat(bounded));
    }
}
