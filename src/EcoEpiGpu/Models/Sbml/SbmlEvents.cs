using System.Xml.Linq;
using EcoEpiGpu.Models.Expressions;
using static EcoEpiGpu.Models.Sbml.SbmlXml;
using static EcoEpiGpu.Models.Sbml.Terms;

namespace EcoEpiGpu.Models.Sbml;

/// <summary>One event, or several with the same trigger.</summary>
/// <param name="Source">The first of them.</param>
/// <param name="Trigger">It comes each time that this becomes true.</param>
/// <param name="AtStart">Whether it also comes if that is true at the start.</param>
/// <param name="Changes">The new values, all from those just before.</param>
internal sealed record SbmlEvent(XElement Source, Syntax Trigger, bool AtStart, OrderedDictionary<SbmlSymbol, Syntax> Changes);

/// <summary>Reads an SBML model's events. Each becomes a pulse, unless it only gives parameters new values from some date on.</summary>
internal sealed class SbmlEvents
{
    private readonly SbmlXml xml;
    private readonly SbmlSymbols symbols;
    private readonly SbmlLaws laws;
    private readonly List<SbmlEvent> events = [];

    public SbmlEvents(SbmlXml xml, SbmlSymbols symbols, SbmlLaws laws)
    {
        (this.xml, this.symbols, this.laws) = (xml, symbols, laws);
        foreach (var element in Items(xml.Model, "listOfEvents"))
        {
            if (Child(element, "trigger") is not { } trigger || MathOf(trigger) is not { } math)
                continue;
            if (Child(element, "delay") is { } delay && MathOf(delay) is { } lag && symbols.Read(lag) is not Syntax.Number { Value: 0 })
                throw xml.Error("a delayed event is not supported. If it comes at a set time, add the delay to that time.", delay);
            OrderedDictionary<SbmlSymbol, Syntax> changes = [];
            foreach (var assignment in Items(element, "listOfEventAssignments").Where(one => MathOf(one) is not null))
            {
                var symbol = symbols.Find(assignment, "variable");
                changes[symbol] = symbol.Rule is null ? symbols.Read(MathOf(assignment)!)
                    : throw xml.Error($"an event cannot change '{symbol.Name}', which has an assignment rule.", assignment);
            }
            events.Add(new(element, Crossing(symbols.Read(math)), !xml.Flag(trigger, "initialValue", otherwise: true), changes));
        }
        Changed = [.. events.SelectMany(one => one.Changes.Keys)];
    }

    public HashSet<SbmlSymbol> Changed { get; }

    /// <summary>
    /// Makes a state, or else a formula of time, of each symbol that events change. Gives the events that are left as pulses.
    /// </summary>
    public List<SbmlEvent> Settle()
    {
        RequireNoRace();
        foreach (var symbol in Changed.Where(IsOnlyDated).ToList())
            Schedule(symbol);
        List<SbmlEvent> pulses = [];
        foreach (var one in events.Where(one => one.Changes.Count > 0))
        {
            // Events of one moment that take their values at the trigger act together.
            var changes = OfStates(one);
            int twin = pulses.FindLastIndex(other => IsSame(other.Trigger, one.Trigger) && other.AtStart == one.AtStart);
            if (twin >= 0 && xml.Flag(one.Source, "useValuesFromTriggerTime", otherwise: true))
                changes.ToList().ForEach(change => pulses[twin].Changes[change.Key] = change.Value);
            else
                pulses.Add(one with { Changes = changes });
        }
        return pulses;
    }

    private static bool IsSame(Syntax one, Syntax other) => Printer.Print(one) == Printer.Print(other);

    // With time on the left. "At time 5" means as it reaches 5.
    private static Syntax Crossing(Syntax trigger) => trigger switch
    {
        Syntax.Binary { Operator: "<" or "<=" or "==", Right: Syntax.Name { Text: "t" } } turned when turned.Left != Time =>
            Crossing(Join(turned.Operator.Replace('<', '>'), Time, turned.Left)),
        Syntax.Binary { Operator: "==", Left: Syntax.Name { Text: "t" } } at => at with { Operator = ">=" },
        _ => trigger,
    };

    private Syntax? DateOf(SbmlEvent one) =>
        one.Trigger is Syntax.Binary { Operator: ">" or ">=", Left: Syntax.Name { Text: "t" }, Right: var date }
            && symbols.IsConstant(date, Changed)
            ? date : null;

    private bool IsOnlyDated(SbmlSymbol symbol) => symbol is { Rate: null, Kept: null, Source.Name.LocalName: not "species" }
        && events.TrueForAll(one =>
            !one.Changes.TryGetValue(symbol, out var value) || (DateOf(one) is not null && symbols.IsConstant(value, Changed)))
        && !events.SelectMany(one => one.Changes.Values)
            .Concat(Items(xml.Model, "listOfCompartments").Select(one => Name(symbols.Find(one, "id").Name)))
            .Any(value => symbols.Reads(value).Contains(symbol.Name));

    // Pulses of one moment act in the order of the file, and none is called off.
    private void RequireNoRace()
    {
        foreach (var (k, one) in events.Index())
        {
            var others = events.Where((_, j) => j != k);
            if (MathOf(Child(one.Source, "priority")) is not null && others.Any())
                throw xml.Error("the priority of an event is not supported. Events of one moment act in the order of the file.",
                    Child(one.Source, "priority")!);
            var read = symbols.Reads(one.Trigger);
            if (!xml.Flag(Child(one.Source, "trigger")!, "persistent", otherwise: true)
                && others.Any(other => other.Changes.Keys.Any(changed => read.Contains(changed.Name))))
                throw xml.Error(
                    "a trigger that another event can call off (persistent=\"false\") is not supported.", Child(one.Source, "trigger")!);
        }
    }

    // Its value is that of the latest date that has passed. One at or before the start has no event, unless the trigger says so.
    private void Schedule(SbmlSymbol symbol)
    {
        var first = symbols.Invent($"{symbol.Name}_start", symbol.Source);
        (first.Value, symbol.Rule, symbol.IsShown) = (symbol.Value, Name(first.Name), true);
        var dated = events.FindAll(one => one.Changes.ContainsKey(symbol));
        bool areNumbers = dated.TrueForAll(one => DateOf(one) is Syntax.Number { Value: > 0 });
        Syntax HasCome(SbmlEvent one) => areNumbers || one.AtStart ? one.Trigger
            : Join("and", one.Trigger, Not((Syntax.Binary)one.Trigger with { Left = Number(0) }));
        foreach (var (k, one) in dated.OrderBy(one => areNumbers ? ((Syntax.Number)DateOf(one)!).Value : 0).Index())
        {
            var isLatest = dated[..(areNumbers ? 0 : k)].Select(earlier =>
                Join("or", Join(">=", DateOf(one)!, DateOf(earlier)!), Not(HasCome(earlier))));
            symbol.Rule = Call("if", Join("and", isLatest.Prepend(HasCome(one))), one.Changes[symbol], symbol.Rule);
            one.Changes.Remove(symbol);
        }
    }

    // A new concentration is a new amount in the compartment as it was, and a compartment's new size leaves amounts as they are.
    private OrderedDictionary<SbmlSymbol, Syntax> OfStates(SbmlEvent one)
    {
        OrderedDictionary<SbmlSymbol, Syntax> changes = [];
        foreach (var (symbol, value) in one.Changes)
        {
            var state = symbol.Kept?.Amount ?? symbol;
            (changes[state], state.Rate) =
                (symbol.Kept is var (_, size) ? Product(value, Name(size.Name)) : value, state.Rate ?? Number(0));
        }

        Syntax After(Syntax syntax)
        {
            symbols.Spend(one.Source);
            return syntax is not Syntax.Name name || symbols[name.Text] is not { } symbol ? syntax.Map(After)
                : changes.GetValueOrDefault(symbol) ?? (symbol.Rule is { } rule ? After(rule) : syntax);
        }

        foreach (var (species, size) in laws.Concentrations.Select(pair => (pair.Key, Name(pair.Value.Name))))
        {
            if (changes.Keys.Any(changed => symbols.Reads(size).Contains(changed.Name)))
                changes[species] = Join("/", Product(changes.GetValueOrDefault(species) ?? Name(species.Name), size), After(size));
        }
        return changes;
    }
}
