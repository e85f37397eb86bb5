using System.Xml.Linq;
using EcoEpiGpu.Models.Expressions;
using static EcoEpiGpu.Models.Sbml.SbmlXml;
using static EcoEpiGpu.Models.Sbml.Terms;

namespace EcoEpiGpu.Models.Sbml;

/// <summary>
/// Gives each symbol its value, rule or rate, from an SBML model's declarations, rules and reactions (SBML Level 3 Version 2 Core, section
/// 4.11.7). A species' amount changes by c·Σ stoichiometry·rate, where c is its conversion factor.
/// </summary>
internal sealed class SbmlLaws(SbmlXml xml, SbmlSymbols symbols)
{
    private readonly Dictionary<SbmlSymbol, List<(string Sign, Syntax Term)>> flows = [];

    /// <summary>The species that are concentrations with a rate rule, each with its compartment, if that changes.</summary>
    public Dictionary<SbmlSymbol, SbmlSymbol> Concentrations { get; } = [];

    private IEnumerable<XElement> Reactions => Items(xml.Model, "listOfReactions");

    /// <summary>Declares every id, and reads all but the species' rates.</summary>
    public void Read()
    {
        foreach (var compartment in Items(xml.Model, "listOfCompartments"))
            symbols.Declare(compartment).Value = Given(compartment, "size");
        foreach (var species in Items(xml.Model, "listOfSpecies"))
            symbols.Declare(species).IsShown = true;
        foreach (var parameter in Items(xml.Model, "listOfParameters"))
            symbols.Declare(parameter).Value = Given(parameter, "value");
        foreach (var reaction in Reactions)
        {
            symbols.Declare(reaction);
            foreach (var (_, reference) in Participants(reaction).Where(one => Text(one.Reference, "id") is not null))
                symbols.Declare(reference).Value = Stoichiometry(reference);
        }

        foreach (var species in Items(xml.Model, "listOfSpecies"))
            symbols.Find(species, "id").Value = StartOf(species);
        foreach (var assignment in Items(xml.Model, "listOfInitialAssignments").Where(one => MathOf(one) is not null))
            symbols.Find(assignment, "symbol").Value = symbols.Read(MathOf(assignment)!);
        foreach (var rule in Items(xml.Model, "listOfRules").Where(one => MathOf(one) is not null))
            AddRule(symbols.Find(rule, "variable"), rule);
        foreach (var reaction in Reactions)
            AddReaction(reaction);
    }

    /// <summary>Gives the species their rates, now that it is known which symbols events change.</summary>
    public void Balance(IReadOnlySet<SbmlSymbol> changed)
    {
        foreach (var element in Items(xml.Model, "listOfSpecies"))
        {
            var (species, compartment) = (symbols.Find(element, "id"), CompartmentOf(element));
            var net = Net(species);
            bool isDiluted = compartment is not null && !symbols.IsConstant(Name(compartment.Name), changed);
            if (isDiluted && species.Rate is not null)
                Concentrations[species] = compartment!;
            if ((species.Rule ?? species.Rate) is not null)
                continue;
            if (isDiluted)
                KeepAmount(species, compartment!, net ?? Number(0));
            else if (net is not null)
                species.Rate = compartment is null ? net : Join("/", net, Name(compartment.Name));
        }
    }

    /// <summary>Null for a species that stands for its amount.</summary>
    public SbmlSymbol? CompartmentOf(XElement species) =>
        symbols.Find(species, "compartment") is var compartment && xml.Flag(species, "hasOnlySubstanceUnits")
            || xml.Number(compartment.Source, "spatialDimensions") == 0 ? null : compartment;

    private static IEnumerable<(string Sign, XElement Reference)> Participants(XElement reaction) =>
        [.. Items(reaction, "listOfReactants").Select(one => ("-", one)), .. Items(reaction, "listOfProducts").Select(one => ("+", one))];

    private Syntax.Number? Given(XElement element, string attribute) =>
        xml.Number(element, attribute) is { } value ? new Syntax.Number(value) : null;

    // Level 3 has no default.
    private Syntax? Stoichiometry(XElement reference) =>
        Given(reference, "stoichiometry") ?? (Text(xml.Model.Parent!, "level") == "2" ? Number(1) : null);

    private Syntax? StartOf(XElement species)
    {
        var (size, isAmount) = (Name(symbols.Find(species, "compartment").Name), CompartmentOf(species) is null);
        return Given(species, "initialAmount") is { } amount ? isAmount ? amount : Join("/", amount, size)
            : Given(species, "initialConcentration") is { } density ? isAmount ? Product(density, size) : density
            : null;
    }

    private void AddRule(SbmlSymbol symbol, XElement rule)
    {
        if ((symbol.Rule ?? symbol.Rate) is not null)
            throw xml.Error($"'{symbol.Name}' has two rules.", rule);
        if (rule.Name.LocalName == "rateRule")
            symbol.Rate = symbols.Read(MathOf(rule)!);
        else
            (symbol.Rule, symbol.IsShown) = (symbols.Read(MathOf(rule)!), true);
    }

    private void AddReaction(XElement reaction)
    {
        var (rate, law) = (symbols.Find(reaction, "id"), Child(reaction, "kineticLaw"));
        Dictionary<string, Syntax> local = [];
        foreach (var parameter in Items(law, "listOfParameters").Concat(Items(law, "listOfLocalParameters")))
        {
            var own = symbols.Invent($"{rate.Name}_{xml.Required(parameter, "id")}", parameter);
            (own.Value, local[xml.Required(parameter, "id")]) = (Given(parameter, "value"), Name(own.Name));
        }
        rate.Rule = symbols.Read(MathOf(law) ?? throw xml.Error($"the reaction '{rate.Name}' has no kinetic law.", reaction), local);

        foreach (var (sign, reference) in Participants(reaction))
        {
            var species = symbols.Find(reference, "species");
            var count = MathOf(Child(reference, "stoichiometryMath")) is { } math ? symbols.Read(math)
                : Text(reference, "id") is not null ? Name(symbols.Find(reference, "id").Name)
                : Stoichiometry(reference) ?? throw xml.Error($"'{species.Name}' has no stoichiometry here.", reference);
            if (xml.Flag(species.Source, "boundaryCondition"))
                continue;
            if ((species.Rule ?? species.Rate) is not null || xml.Flag(species.Source, "constant")
                || species.Source.Name.LocalName != "species")
                throw xml.Error($"a reaction cannot change '{species.Name}', which is constant, has a rule or is no species.", reference);
            (flows.TryGetValue(species, out var terms) ? terms : flows[species] = []).Add((sign, Product(count, Name(rate.Name))));
        }
    }

    private Syntax? Net(SbmlSymbol species)
    {
        if (!flows.TryGetValue(species, out var terms))
            return null;
        if (terms.Count > Input.Limits.ExpressionSize)
            throw xml.Error($"'{species.Name}' is in more than {Input.Limits.ExpressionSize} reactions.", species.Source);
        var first = terms[0].Sign == "+" ? terms[0].Term : new Syntax.Unary("-", terms[0].Term);
        var owner = Array.Find([species.Source, xml.Model], one => Text(one, "conversionFactor") is not null);
        return Product(
            owner is null ? null : Name(symbols.Find(owner, "conversionFactor").Name),
            terms.Skip(1).Aggregate(first, (sum, next) => Join(next.Sign, sum, next.Term)));
    }

    // The amount is what stays the same as the compartment changes, however that does.
    private void KeepAmount(SbmlSymbol species, SbmlSymbol compartment, Syntax net)
    {
        var amount = symbols.Invent($"{species.Name}_amount", species.Source);
        (amount.Value, amount.Rate) = (species.Value is null ? null : Product(species.Value, Name(compartment.Name)), net);
        (species.Rule, species.Kept) = (Join("/", Name(amount.Name), Name(compartment.Name)), (amount, compartment));
    }
}
