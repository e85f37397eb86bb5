using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;

namespace EcoEpiGpu.Models.Indices;

/// <summary>An entry for one name or element, with the values that its key gives to indices.</summary>
internal sealed record Instance<T>(Entry<T> Entry, Bindings Bindings, Element? Element);

/// <summary>
/// Gives each element of a table its own entry. Where several keys cover an element, the one with the fewest free indices holds, so
/// <c>I[1]</c> or <c>I1</c> overrides <c>I[k]</c>.
/// </summary>
internal sealed class IndexedKeys(Section<int> indices, Problems problems)
{
    /// <summary>The elements of a name stand together and in order, where the first of its keys did.</summary>
    /// <param name="table">As it was written.</param>
    /// <param name="outer">The indices that have a value already.</param>
    /// <param name="requireFew">Is given the number of elements under a key, before they are made.</param>
    public List<Instance<T>> Of<T>(Section<T> table, Bindings? outer = null, Action<double, Location>? requireFew = null)
    {
        var chosen = new OrderedDictionary<string, (Instance<T> Instance, int Free)>();
        void Add(Instance<T> instance, int free)
        {
            var (entry, _, element) = instance;
            if (!chosen.TryGetValue(entry.Name, out var other))
                chosen[entry.Name] = (instance, free);
            else if (other.Instance.Element is { } rival && element is not null && (rival.Stem != element.Stem || other.Free == free))
                throw new InputException(Clash(rival, element, other.Instance.Entry.Location), entry.Location);
            else if (free < other.Free)
                chosen[entry.Name] = (instance with { Element = element ?? other.Instance.Element }, free);
            else
                chosen[entry.Name] = (other.Instance with { Element = other.Instance.Element ?? element }, other.Free);
        }

        void RequireFew(double count, Location at)
        {
            requireFew?.Invoke(count, at);
            if (chosen.Count + count > Limits.Elements)
                throw new InputException($"written out, a table may have {Numbers.Count(Limits.Elements)} entries, and this has more.", at);
        }

        foreach (var entry in table)
            problems.Try(() => Cover(entry, outer ?? Bindings.None, Add, RequireFew));
        var order = Comparer<int[]>.Create((a, b) => a.AsSpan().SequenceCompareTo(b));
        return [.. chosen.Values.Select(one => one.Instance).GroupBy(one => one.Element?.Stem ?? $" {one.Entry.Name}")
            .SelectMany(alike => alike.OrderBy(one => one.Element?.Subscripts ?? [], order))];
    }

    /// <summary>The indices in a formula that have no value yet, each with its size.</summary>
    public List<(string Index, int Size)> FreeIn(IEnumerable<Syntax> subscripts, Bindings bound) =>
    [
        .. subscripts.OfType<Syntax.Name>().Select(name => name.Text).Distinct().Where(name => !bound.Values.ContainsKey(name))
            .Select(indices.Find).OfType<Entry<int>>().Select(index => (index.Name, index.Value)),
    ];

    private static string Clash(Element first, Element second, Location earlier) => first.Stem == second.Stem
        ? $"{second} is given here and at {earlier}. Give it an entry of its own, or take one away."
        : $"{first} and {second} would both be called {first.Name}. Rename one.";

    private void Cover<T>(Entry<T> entry, Bindings outer, Action<Instance<T>, int> add, Action<double, Location> requireFew)
    {
        if (entry.Value is Formula { Elements: { } elements })
        {
            requireFew(elements.Count, entry.Location);
            foreach (var (subscripts, value) in elements)
            {
                var element = new Element(entry.Name, subscripts);
                add(new(new(element.Name, (T)(object)value, value.Location), outer, element), subscripts.Length);
            }
            return;
        }
        if (!entry.Name.Contains('['))
        {
            add(new(entry, outer, null), -1);
            return;
        }

        // The key's text begins after its quote.
        var start = entry.Location.Plus(1);
        var key = Parser.Parse(entry.Name, start) as Syntax.Element
            ?? throw new InputException($"'{entry.Name}' cannot be a name. An indexed one is written as in \"S[i]\".", entry.Location);
        var free = FreeIn(key.Subscripts, outer);
        requireFew(free.Aggregate(1.0, (count, index) => count * index.Size), entry.Location);
        foreach (var bindings in outer.Over(free))
        {
            var element = new Element(key.Stem, [.. key.Subscripts.Select(one => Subscript(one, bindings, start.Plus(one.Offset)))]);
            add(new(entry with { Name = element.Name }, bindings, element), free.Count);
        }
    }

    private int Subscript(Syntax subscript, Bindings bindings, Location at) => subscript switch
    {
        Syntax.Number { Value: var value } when double.IsInteger(value) && value <= int.MaxValue => (int)value,
        Syntax.Name name => bindings.Values.TryGetValue(name.Text, out int value) ? value : throw new InputException(
            indices.Count == 0 ? $"'{name.Text}' is not an index. Give its size under [indices], as in {name.Text} = 3."
                : $"'{name.Text}' is not under [indices].{Spelling.Hint(name.Text, indices.Names)}",
            at),
        _ => throw new InputException("in a key, a subscript is an index or a whole number.", at),
    };
}
