using System.Collections.Immutable;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Expressions;

namespace EcoEpiGpu.Models.Indices;

/// <summary>The indices that have a value at some place in a formula.</summary>
/// <param name="Values">Of each.</param>
/// <param name="Ranging">Those that go through all their values under <c>[indices]</c>.</param>
internal sealed record Bindings(ImmutableSortedDictionary<string, int> Values, ImmutableHashSet<string> Ranging)
{
    public static Bindings None { get; } = new(ImmutableSortedDictionary.Create<string, int>(StringComparer.Ordinal), []);

    public Bindings With(string index, int value, bool ranges) =>
        new(Values.SetItem(index, value), ranges ? Ranging.Add(index) : Ranging.Remove(index));

    /// <summary>These, with every choice of values for some more indices. The last varies fastest.</summary>
    public IEnumerable<Bindings> Over(IEnumerable<(string Index, int Size)> more) => more.Aggregate(
        (IEnumerable<Bindings>)[this],
        (all, next) => all.SelectMany(one => Enumerable.Range(1, next.Size).Select(value => one.With(next.Index, value, ranges: true))));

    public InputException Error(string cause, Location at) =>
        new(Values.IsEmpty ? cause : $"at {string.Join(" and ", Values.Select(one => $"{one.Key} = {one.Value}"))}, {cause}", at);

    /// <summary>The value of a formula that is written out, if it has nothing but numbers.</summary>
    public static double? ValueOf(Syntax written, Location at) => written is Syntax.Number number ? number.Value
        : written.Nodes().Any(node => node is Syntax.Name or Syntax.Call { Function: Vocabulary.Delay }) ? null
        : new Scope().Bind(Formula.Of(written, at)).Value;
}
