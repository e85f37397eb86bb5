using System.Collections;
using EcoEpiGpu.Input;

namespace EcoEpiGpu.Models.Files;

/// <summary>One <c>name = value</c> line of a model file.</summary>
internal sealed record Entry<T>(string Name, T Value, Location Location);

/// <summary>A table of a model file: named entries in the order written. Immutable.</summary>
internal sealed class Section<T>(IEnumerable<Entry<T>> entries) : IReadOnlyList<Entry<T>>
{
    private readonly Entry<T>[] entries = [.. entries];
    private ILookup<string, Entry<T>>? byName;

    public static Section<T> Empty { get; } = new([]);

    public int Count => entries.Length;

    public IEnumerable<string> Names => entries.Select(entry => entry.Name);

    public Entry<T> this[int index] => entries[index];

    public Entry<T>? Find(string name) => (byName ??= entries.ToLookup(entry => entry.Name))[name].FirstOrDefault();

    public bool Has(string name) => Find(name) is not null;

    /// <summary>Each change replaces the entry of its name, in that entry's place, or else goes last.</summary>
    public Section<T> With(params IReadOnlyList<Entry<T>> changes)
    {
        var latest = new Dictionary<string, Entry<T>>();
        foreach (var entry in entries.Concat(changes))
            latest[entry.Name] = entry;
        return new(entries.Concat(changes).Select(entry => entry.Name).Distinct().Select(name => latest[name]));
    }

    public Section<T> Without(params IEnumerable<string> names)
    {
        var dropped = names.ToHashSet();
        return new(entries.Where(entry => !dropped.Contains(entry.Name)));
    }

    public IEnumerator<Entry<T>> GetEnumerator() => ((IEnumerable<Entry<T>>)entries).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
