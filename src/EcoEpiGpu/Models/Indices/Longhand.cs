using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;

namespace EcoEpiGpu.Models.Indices;

/// <summary>Writes out a model file's indices, arrays, sums and functions, so that nothing after it knows of them.</summary>
internal sealed class Longhand
{
    private readonly Problems problems = new();
    private readonly IndexedNames names = new();
    private readonly ModelFile file;
    private readonly IndexedKeys keys;
    private readonly FormulaWriter writer;

    private Longhand(ModelFile file) =>
        (this.file, keys, writer) = (file, new IndexedKeys(file.Indices, problems), new FormulaWriter(file.Indices, names));

    public static ModelFile Of(ModelFile file)
    {
        Section<Formula>[] tables =
        [
            file.Parameters, file.Definitions, file.Equations, file.Initial, file.History, file.NewInfections, file.Outputs, file.Solver,
            file.Wiener, .. file.Pulses.Select(pulse => pulse.After),
        ];
        var entries = tables.SelectMany(table => table);
        var formulas = entries.Select(entry => entry.Value)
            .Concat(file.Pulses.SelectMany(pulse => new[] { pulse.Every, pulse.Offset, pulse.When }).OfType<Formula>());
        return file.Indices.Count > 0 || entries.Any(entry => entry.Name.AsSpan().ContainsAny('[', '(')) || formulas.Any(MayBeShort)
            ? new Longhand(file).Write()
            : file;
    }

    private static bool MayBeShort(Formula formula) =>
        formula.Elements is not null || formula.Text.Contains('[') || formula.Text.Contains(FormulaWriter.Sum, StringComparison.Ordinal);

    private ModelFile Write()
    {
        string[] heads = [.. file.Definitions.Names.Where(name => name.Contains('(') && !name.Contains('['))];
        foreach (string head in heads)
            problems.Try(() => writer.Define(file.Definitions.Find(head)!));
        var equations = keys.Of(file.Equations, requireFew: Limits.RequireFewStates);
        var (parameters, definitions, outputs) =
            (keys.Of(file.Parameters), keys.Of(file.Definitions.Without(heads)), keys.Of(file.Outputs));
        var noises = keys.Of(file.Wiener);
        Array.ForEach([equations, parameters, definitions, outputs, noises], table => names.Add(table, problems));
        foreach (var array in file.Parameters.Where(entry => entry.Value.Elements is not null))
            names.AddArray(new(array.Name, array.Value.Elements![^1].Subscripts));
        foreach (var index in file.Indices.Where(index => !Lexer.IsName(index.Name) || index.Name is "t" or "pi" || names.Has(index.Name)))
            problems.Add($"'{index.Name}' cannot be an index: it needs a name of its own.", index.Location);
        problems.ThrowIfAny();

        var written = file with
        {
            Indices = Section<int>.Empty,
            Equations = Written(equations),
            Parameters = Written(parameters),
            Definitions = Written(definitions),
            Outputs = Written(outputs),
            Wiener = new(noises.Select(noise => noise.Entry)),
            Initial = Written(Of(file.Initial)),
            History = Written(Of(file.History)),
            NewInfections = Written(Of(file.NewInfections)),
            Solver = Written(keys.Of(file.Solver)),
            Pulses = [.. file.Pulses.SelectMany(Pulses)],
            Species = file.Species is null ? null : Listed(file.Species),
            Infected = file.Infected is null ? null : Listed(file.Infected),
            Equilibria = new(file.Equilibria.Select(label => label with { Value = Listed(label.Value) })),
            Sweep = file.Sample?.Given is null ? Ranges(file.Sweep) : file.Sweep,
            Starts = Ranges(file.Starts),
        };
        problems.ThrowIfAny();
        return written;
    }

    // Of a table that speaks of names from another. One that is indexed there stands for all its elements.
    private List<Instance<T>> Of<T>(Section<T> table, Bindings? outer = null)
    {
        var all = keys.Of(table, outer);
        foreach (var (entry, bindings, element) in all)
        {
            if (element is not null && names.ElementsOf(element.Stem) is not null && names.WhyNot(element) is { } why)
                problems.Try(() => throw bindings.Error(why, entry.Location));
        }
        IEnumerable<Instance<T>> Spread(Instance<T> one) =>
            names.Has(one.Entry.Name) || names.ElementsOf(one.Entry.Name) is not { } elements
            ? [one]
            : elements.Where(element => !all.Exists(own => own.Entry.Name == element.Name))
                .Select(element => one with { Entry = one.Entry with { Name = element.Name } });
        return [.. all.SelectMany(Spread)];
    }

    // A mistake in a general entry is told once, at the first index that shows it.
    private Section<Formula> Written(List<Instance<Formula>> table)
    {
        List<Entry<Formula>> written = [];
        HashSet<Formula> failed = [];
        foreach (var (entry, bindings, _) in table.Where(one => failed.Add(one.Entry.Value)))
        {
            problems.Try(() =>
            {
                written.Add(entry with { Value = writer.Write(entry.Value, bindings) });
                failed.Remove(entry.Value);
            });
        }
        return new(written);
    }

    private Section<Axis> Ranges(Section<Axis> table) =>
        new(Of(table).Select(one => one.Entry with { Value = one.Entry.Value.Of(one.Entry.Name) }));

    private List<Formula> Listed(IReadOnlyList<Formula> list) =>
    [
        .. Of(new Section<bool>(list.Select(name => new Entry<bool>(name.Text, true, name.Location))))
            .Select(one => new Formula(one.Entry.Name, one.Entry.Location)),
    ];

    // An index in what sets a pulse off makes one pulse for each of its values.
    private List<PulseTable> Pulses(PulseTable pulse)
    {
        List<PulseTable> all = [];
        problems.Try(() =>
        {
            var nodes = new[] { pulse.Every, pulse.Offset, pulse.When }.OfType<Formula>().SelectMany(cue => cue.Parse().Nodes()).ToList();
            var sums = nodes.OfType<Syntax.Call>().Where(call => call.Function == FormulaWriter.Sum);
            var summed = sums.SelectMany(sum => sum.Arguments.SkipLast(1)).OfType<Syntax.Name>().Select(name => name.Text);
            var free = keys.FreeIn(nodes, Bindings.None).FindAll(one => !summed.Contains(one.Index));
            if (free.Aggregate(1.0, (count, one) => count * one.Size) > Limits.States)
                throw new InputException($"written out, this makes more than {Limits.States} pulses.", pulse.Location);
            foreach (var bindings in Bindings.None.Over(free))
            {
                Formula? Write(Formula? cue) => cue is null ? null : writer.Write(cue, bindings);
                all.Add(pulse with
                {
                    After = Written(Of(pulse.After, bindings)),
                    Every = Write(pulse.Every),
                    Offset = Write(pulse.Offset),
                    When = Write(pulse.When),
                });
            }
        });
        return all;
    }
}
