using System.Xml.Linq;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;
using static EcoEpiGpu.Models.Sbml.SbmlXml;
using static EcoEpiGpu.Models.Sbml.Terms;

namespace EcoEpiGpu.Models.Sbml;

/// <summary>Reads SBML, of level 2 or 3, as the model file that says the same.</summary>
internal sealed class SbmlReader(SbmlXml xml, SbmlSymbols symbols)
{
    private static readonly string[] Endings = [".xml", ".sbml"];

    // For each state whose start a parameter depends on, the parameter that holds that start.
    private readonly Dictionary<SbmlSymbol, SbmlSymbol> starts = [];

    public static bool Reads(string path) => Endings.Any(ending => path.EndsWith(ending, StringComparison.OrdinalIgnoreCase));

    public static ModelFile Read(string text, string source)
    {
        var xml = new SbmlXml(text, source);
        var symbols = new SbmlSymbols(xml);
        var laws = new SbmlLaws(xml, symbols);
        laws.Read();
        var events = new SbmlEvents(xml, symbols, laws);
        laws.Balance(events.Changed);
        return new SbmlReader(xml, symbols).Write(new ModelFile(source), events.Settle());
    }

    private static bool IsParameter(SbmlSymbol symbol) => (symbol.Rule ?? symbol.Rate) is null;

    private ModelFile Write(ModelFile file, List<SbmlEvent> pulses)
    {
        // Before the start, an initial assignment that depends on time gives a past.
        var given = xml.Model.Descendants().Any(MathMl.IsDelay)
            ? symbols.All.Where(symbol => symbol is { Rule: null, Value: not null } && NamesIn(PastOf(symbol)).Contains("t")).ToList() : [];
        given.ForEach(symbol => symbol.Rate ??= Number(0));

        // A model needs a state, even if it only keeps its value.
        if (symbols.All.All(symbol => symbol.Rate is null))
        {
            (symbols.All.Where(IsParameter).OrderBy(symbol => !symbol.IsShown).FirstOrDefault(symbol => symbol.Value is not null)
                ?? throw xml.Error("the model has no reaction, rate rule or event, and so no state.", xml.Model)).Rate = Number(0);
        }

        var states = symbols.All.Where(symbol => symbol.Rate is not null).ToList();
        Limits.RequireFewStates(states.Count, file.Whole);
        file = file with
        {
            Description = Text(xml.Model, "name"),
            HoldsAtZero = false,
            Equations = new(states.Select(state => EntryOf(state, state.Rate!))),
            Definitions =
                new([.. symbols.Functions, .. symbols.All.Where(one => one.Rule is not null).Select(one => EntryOf(one, one.Rule!))]),
            Pulses =
                [.. pulses.Select(one => new PulseTable(new(one.Changes.Select(change => EntryOf(change.Key, change.Value, one.Source))))
            {
                When = FormulaOf(one.Trigger, Child(one.Source, "trigger")!),
                AtStart = one.AtStart,
            })],
            History = new(given.Select(state => EntryOf(state, PastOf(state)))),
            Outputs = Outputs(states),
        };

        var parameters = Parameters(file);
        return file with
        {
            Parameters = parameters,
            Initial =
                new(states.Select(state => EntryOf(state, starts.TryGetValue(state, out var start) ? Name(start.Name) : StartOf(state)))),
        };
    }

    // One that has no value may stay so, if nothing needs it. This may add symbols as it goes.
    private Section<Formula> Parameters(ModelFile file)
    {
        var formulas = file.Equations.Concat(file.Definitions).Concat(file.Outputs).Concat(file.Pulses.SelectMany(pulse => pulse.After))
            .Select(entry => entry.Value).Concat(file.Pulses.Select(pulse => pulse.When!)).Select(formula => formula.Parse());
        HashSet<string> used = [.. formulas.Concat(symbols.All.Select(symbol => symbol.Value).OfType<Syntax>()).SelectMany(NamesIn)];
        List<Entry<Formula>> entries = [];
        for (int k = 0; symbols.All.ElementAtOrDefault(k) is { } symbol; k++)
        {
            if (!IsParameter(symbol) || (symbol.Value is null or Syntax.Number { Value: double.NaN } && !used.Contains(symbol.Name)))
                continue;
            entries.Add(symbol.Value is Syntax.Number { Value: var value } && double.IsInfinity(value)
                ? new(symbol.Name, new(value > 0 ? "inf" : "-inf", xml.At(symbol.Source)), xml.At(symbol.Source))
                : EntryOf(symbol, WithoutStates(StartOf(symbol))));
        }
        return new(entries);
    }

    private Section<Formula> Outputs(List<SbmlSymbol> states)
    {
        HashSet<string> columns = [.. Columns.Reserved(states.Select(state => state.Name))];
        return new(symbols.All.Where(symbol => symbol is { IsShown: true, Rate: null })
            .Select(symbol => EntryOf(symbol, Name(symbol.Name)) with { Name = FreeName.Claim(symbol.Name, columns) }));
    }

    private Syntax StartOf(SbmlSymbol symbol) => symbol.Value is null or Syntax.Number { Value: double.NaN }
        ? throw xml.Error($"'{symbol.Name}' has no value.", symbol.Source)
        : Before(WithoutRates(symbol.Value, symbol.Source), Number(0), symbol.Source);

    private Syntax PastOf(SbmlSymbol symbol)
    {
        Syntax Inlined(Syntax syntax) => syntax is Syntax.Name name && symbols[name.Text] is { Value: not null } other
            && PastOf(other) is var past && (other.Rate is not null || NamesIn(past).Contains("t")) ? past : syntax.Map(Inlined);
        return Inlined(Before(WithoutRates(symbol.Value!, symbol.Source), Time, symbol.Source));
    }

    // A formula at a time that is not after the start, when each state has its starting value.
    private Syntax Before(Syntax syntax, Syntax time, XElement at)
    {
        symbols.Spend(at);
        return syntax switch
        {
            Syntax.Name { Text: "t" } => time,
            Syntax.Name name when symbols[name.Text]?.Rule is { } rule => Before(WithoutRates(rule, at), time, at),
            Syntax.Call { Function: Vocabulary.Delay, Arguments: [var past, var lag] } =>
                Before(past, Join("-", time, Before(lag, time, at)), at),
            _ => syntax.Map(part => Before(part, time, at)),
        };
    }

    private Syntax WithoutStates(Syntax syntax)
    {
        if (syntax is not Syntax.Name name || symbols[name.Text] is not { Rate: not null } state)
            return syntax.Map(WithoutStates);
        if (!starts.TryGetValue(state, out var start))
            (start = starts[state] = symbols.Invent($"{state.Name}_start", state.Source)).Value = state.Value;
        return Name(start.Name);
    }

    private Syntax WithoutRates(Syntax syntax, XElement at)
    {
        if (syntax is Syntax.Call { Function: Vocabulary.Delay, Arguments: [var past, _] }
            && symbols.Reads(past).Select(read => symbols[read]?.Rule).Append(past).SelectMany(rule => rule?.Nodes() ?? [])
                .Any(node => node is Syntax.Call { Function: SbmlSymbols.RateOf }))
            throw xml.Error("rateOf within a delay is not supported.", at);
        if (syntax is not Syntax.Call { Function: SbmlSymbols.RateOf, Arguments: [Syntax.Name name] })
            return syntax.Map(part => WithoutRates(part, at));
        symbols.Spend(at);
        return symbols[name.Text] is { Rule: null } symbol ? WithoutRates(symbol.Rate ?? Number(0), at)
            : throw xml.Error($"rateOf is supported for a state or a constant, and '{name.Text}' is neither.", at);
    }

    private Formula FormulaOf(Syntax syntax, XElement at) => Formula.Of(WithoutRates(syntax, at), xml.At(at));

    private Entry<Formula> EntryOf(SbmlSymbol symbol, Syntax syntax, XElement? at = null) =>
        new(symbol.Name, FormulaOf(syntax, at ?? symbol.Source), xml.At(at ?? symbol.Source));
}
