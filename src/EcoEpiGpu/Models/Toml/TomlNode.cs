using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Files;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace EcoEpiGpu.Models.Toml;

/// <summary>A TOML value that remembers where it was written, the same whether its table was inline, dotted or under a header.</summary>
internal abstract record TomlNode(Location Location)
{
    public static Table Parse(string text, string source)
    {
        text = TomlSlips.Mend(text);
        var builder = new Builder(text.Split('\n'), source);
        if (TomlSlips.TooDeepAt(text) is { } offset)
        {
            throw new InputException(
                "brackets are nested too deep, or are never closed.", builder.Locate(text.AsSpan(0, offset).Count('\n'), 0));
        }
        var document = SyntaxParser.Parse(text, source, validate: true);
        var problems = new Problems();
        foreach (var errors in document.Diagnostics.Where(d => d.Kind == DiagnosticMessageKind.Error).GroupBy(d => d.Span.Start.Line))
        {
            var at = builder.Locate(errors.First().Span);
            var problem = TomlSlips.Explain(at) ?? new($"this is not valid TOML: {errors.First().Message}", at);
            problems.Try(() => throw new InputException([problem]));
        }
        problems.ThrowIfAny();
        return builder.Build(document);
    }

    public sealed record Number(double Value, Location Location) : TomlNode(Location);

    /// <summary>Its location is that of the first character inside the quotes.</summary>
    public sealed record Text(string Value, Location Location) : TomlNode(Location);

    public sealed record List(IReadOnlyList<TomlNode> Items, Location Location) : TomlNode(Location);

    public sealed record Table(List<Entry<TomlNode>> Entries, Location Location) : TomlNode(Location);

    public sealed record Truth(bool Value, Location Location) : TomlNode(Location);

    /// <summary>A date, which no model file uses.</summary>
    public sealed record Other(Location Location) : TomlNode(Location);

    private sealed class Builder(string[] lines, string source)
    {
        public Location Locate(SourceSpan span) => Locate(span.Start.Line, span.Start.Column);

        public Location Locate(int line, int column)
        {
            line = Math.Clamp(line, 0, lines.Length - 1);
            return new Location(source, line + 1, Math.Max(0, column), lines[line]);
        }

        public Table Build(DocumentSyntax document)
        {
            var root = new Table([], new Location(source, 0, 0, ""));
            foreach (var pair in document.KeyValues)
                Add(root, pair);
            foreach (var header in document.Tables)
            {
                var table = header is TableArraySyntax ? Append(root, header) : Parts(header.Name!).Aggregate(root, Descend);
                foreach (var pair in header.Items)
                    Add(table, pair);
            }
            return root;
        }

        private static BareKeyOrStringValueSyntax[] Parts(KeySyntax key) => [key.Key!, .. key.DotKeys.Select(dotted => dotted.Key!)];

        private static string NameOf(BareKeyOrStringValueSyntax key) =>
            (key is StringValueSyntax quoted ? quoted.Value : ((BareKeySyntax)key).Key?.Text) ?? "";

        private void Add(Table table, KeyValueSyntax pair)
        {
            var parts = Parts(pair.Key!);
            parts[..^1].Aggregate(table, Descend).Entries.Add(new(NameOf(parts[^1]), Convert(pair.Value!), Locate(parts[^1].Span)));
        }

        private Table Append(Table root, TableSyntaxBase header)
        {
            var table = new Table([], Locate(header.Span));
            if (Parts(header.Name!) is not [var only] || NameOf(only) != PulseTable.Key)
                throw new InputException($"a table's name takes single brackets, unless it is [[{PulseTable.Key}]].", table.Location);
            root.Entries.Add(new(PulseTable.Key, table, table.Location));
            return table;
        }

        private Table Descend(Table table, BareKeyOrStringValueSyntax key)
        {
            if (table.Entries.Find(entry => entry.Name == NameOf(key)) is { } known)
                return known.Value as Table ?? throw new InputException($"'{known.Name}' is given twice.", Locate(key.Span));
            var child = new Table([], Locate(key.Span));
            table.Entries.Add(new(NameOf(key), child, child.Location));
            return child;
        }

        private TomlNode Convert(ValueSyntax value)
        {
            var at = Locate(value.Span);
            switch (value)
            {
                case IntegerValueSyntax integer:
                    return new Number(integer.Value, at);
                case FloatValueSyntax real:
                    return new Number(real.Value, at);
                case BooleanValueSyntax truth:
                    return new Truth(truth.Value, at);
                // A string of several lines is shown as one, so that a caret can point into it.
                case StringValueSyntax text when value.Span.End.Line > value.Span.Start.Line:
                    return new Text(text.Value ?? "", at with { Column = 0, Text = text.Value ?? "" });
                case StringValueSyntax text:
                    return new Text(text.Value ?? "", at.Plus(1));
                case ArraySyntax when TomlSlips.DecimalCommaInList(at) is { } comma:
                    throw new InputException([comma]);
                case ArraySyntax array:
                    return new List([.. array.Items.Select(item => Convert(item.Value!))], at);
                case InlineTableSyntax inline:
                    var table = new Table([], at);
                    foreach (var item in inline.Items)
                        Add(table, item.KeyValue!);
                    return table;
                default:
                    return new Other(at);
            }
        }
    }
}
