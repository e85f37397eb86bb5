using System.Runtime.CompilerServices;
using System.Xml.Linq;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Models.Indices;
using static EcoEpiGpu.Models.Sbml.SbmlXml;
using static EcoEpiGpu.Models.Sbml.Terms;

namespace EcoEpiGpu.Models.Sbml;

/// <summary>Something with a value, in the unit that it has in formulas.</summary>
/// <param name="name">In the model file.</param>
/// <param name="source">What declares it.</param>
internal sealed class SbmlSymbol(string name, XElement source)
{
    public string Name => name;

    public XElement Source => source;

    /// <summary>At the start, or for good.</summary>
    public Syntax? Value { get; set; }

    /// <summary>What it is at all times, if that is a formula.</summary>
    public Syntax? Rule { get; set; }

    /// <summary>Null unless it is a state.</summary>
    public Syntax? Rate { get; set; }

    /// <summary>Whether it gets a column, although it is no state.</summary>
    public bool IsShown { get; set; }

    /// <summary>For a concentration in a compartment that changes: the state that is its amount, and the compartment.</summary>
    public (SbmlSymbol Amount, SbmlSymbol Compartment)? Kept { get; set; }
}

/// <summary>An SBML model's ids and functions, and the reading of formulas that use them.</summary>
internal sealed class SbmlSymbols
{
    /// <summary>Stands for the rate of its argument, until every rate is known.</summary>
    public const string RateOf = "rate of";

    private readonly SbmlXml xml;
    private readonly OrderedDictionary<string, SbmlSymbol> byName = [];
    private readonly Dictionary<string, SbmlSymbol> byId = [];
    private readonly Dictionary<string, (string Name, string[] Arguments, XElement Body)> functions = [];
    private readonly HashSet<string> taken = ["t", "pi", "inf", "and", "or", "not"], ids;
    private int nodes;

    public SbmlSymbols(SbmlXml xml)
    {
        (this.xml, ids) = (xml, [.. xml.Model.Descendants().Select(element => Text(element, "id")).OfType<string>()]);
        foreach (var definition in Items(xml.Model, "listOfFunctionDefinitions").Where(one => MathOf(one) is not null))
        {
            var lambda = MathOf(definition)!.DescendantsAndSelf().FirstOrDefault(one => one.Name.LocalName == "lambda");
            var body = lambda?.Elements().LastOrDefault(part => part.Name.LocalName != "bvar")
                ?? throw xml.Error("this function has no body.", definition);
            string id = xml.Required(definition, "id");
            string name = Vocabulary.Names.Append(FormulaWriter.Sum).Contains(id) ? Fresh($"{id}_") : Own(id, definition);
            functions[id] =
                (name, [.. lambda!.Elements().Where(part => part.Name.LocalName == "bvar").Select(part => part.Value.Trim())], body);
        }
    }

    public IEnumerable<SbmlSymbol> All => byName.Values;

    /// <summary>As entries of <c>[definitions]</c>.</summary>
    public IEnumerable<Entry<Formula>> Functions => functions.Values.Where(one => one.Arguments.Length > 0).Select(one =>
    {
        string[] names = [.. one.Arguments.Select((_, k) => $"argument{k}")];
        var body = Read(
            one.Body, one.Arguments.Zip(names).DistinctBy(pair => pair.First).ToDictionary(pair => pair.First, pair => Name(pair.Second)));
        return new Entry<Formula>($"{one.Name}({string.Join(", ", names)})", Formula.Of(body, xml.At(one.Body)), xml.At(one.Body));
    });

    /// <summary>By its name in the model file. Null for time and π.</summary>
    public SbmlSymbol? this[string name] => byName.GetValueOrDefault(name);

    /// <summary>That of an element with an id.</summary>
    public SbmlSymbol Declare(XElement element) =>
        xml.Required(element, "id") is var id && byId.ContainsKey(id) ? throw xml.Error($"the id '{id}' is given twice.", element)
        : byId[id] = Add(new(Own(id, element), element));

    /// <summary>One that the file has no id for, under that name or one like it.</summary>
    public SbmlSymbol Invent(string name, XElement source) => Add(new(Fresh(name), source));

    public SbmlSymbol Find(string id, XObject usedAt) =>
        byId.GetValueOrDefault(id) ?? throw xml.Error($"unknown id '{id}'.{Spelling.Hint(id, byId.Keys)}", usedAt);

    /// <summary>The one that an attribute names.</summary>
    public SbmlSymbol Find(XElement element, string attribute) => Find(xml.Required(element, attribute), element);

    /// <summary>With any ids that mean something else here.</summary>
    public Syntax Read(XElement math, Dictionary<string, Syntax>? local = null)
    {
        Syntax Symbol(string id, XElement at) => local?.GetValueOrDefault(id) ?? Name(Find(id, at).Name);
        return new MathMl(xml, Symbol, Apply, (id, at) => Call(RateOf, Symbol(id, at))).Read(math);
    }

    /// <summary>Whether a formula keeps its value, going by those that are known to change.</summary>
    public bool IsConstant(Syntax syntax, IReadOnlySet<SbmlSymbol> changing) => Reads(syntax).All(name =>
        name != "t" && (this[name] is not { } symbol || (symbol.Rate is null && !changing.Contains(symbol))));

    /// <summary>The names in a formula, and in the rules of those.</summary>
    public HashSet<string> Reads(Syntax syntax)
    {
        HashSet<string> found = [];
        for (var open = new Queue<Syntax>([syntax]); open.TryDequeue(out var next);)
        {
            foreach (var rule in NamesIn(next).Where(found.Add).Select(name => this[name]?.Rule).OfType<Syntax>())
                open.Enqueue(rule);
        }
        return found;
    }

    /// <summary>Counts a node against the limit, since rules that are written into one another can double a formula each time.</summary>
    public void Spend(XElement at)
    {
        if (++nodes > Limits.WrittenOut || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw xml.Error("this is defined in a circle, or is too large once it is written out.", at);
    }

    // Our functions have at least one argument.
    private Syntax Apply(string id, Syntax[] arguments, XElement at)
    {
        Spend(at);
        return !functions.TryGetValue(id, out var function)
            ? throw xml.Error($"unknown function '{id}'.{Spelling.Hint(id, functions.Keys)}", at)
            : function.Arguments.Length != arguments.Length
                ? throw xml.Error($"'{id}' takes {function.Arguments.Length} arguments, not {arguments.Length}.", at)
            : arguments.Length == 0 ? Read(function.Body)
            : Call(function.Name, arguments);
    }

    private SbmlSymbol Add(SbmlSymbol symbol) => byName[symbol.Name] = symbol;

    private string Own(string id, XElement at) => taken.Contains(id) ? Fresh($"{id}_")
        : Lexer.IsName(id) && taken.Add(id) ? id
        : throw xml.Error($"'{id}' cannot be an id. An id is letters, digits and '_', and starts with no digit.", at);

    private string Fresh(string name) => !ids.Contains(name) && taken.Add(name) ? name : Fresh($"{name}_");
}
