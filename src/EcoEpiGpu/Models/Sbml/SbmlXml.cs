using System.Globalization;
using System.Xml;
using System.Xml.Linq;
using EcoEpiGpu.Input;

namespace EcoEpiGpu.Models.Sbml;

/// <summary>An SBML file's elements, each with its place, once all that cannot be read has been refused.</summary>
internal sealed class SbmlXml
{
    private const string Core = "http://www.sbml.org/sbml/level";

    /// <summary>Elements that may stand anywhere, and change no equation.</summary>
    private static readonly string[] Remarks = ["notes", "annotation"];

    /// <summary>Packages that only draw the model.</summary>
    private static readonly string[] Drawings = ["layout", "render"];

    /// <summary>What each element may hold. SBML converts no units, so their definitions and the old types are only remarks too.</summary>
    private static readonly Dictionary<string, string[]> Contents = new()
    {
        ["sbml"] = ["model"],
        ["model"] =
        [
            "listOfFunctionDefinitions", "listOfUnitDefinitions", "listOfCompartmentTypes", "listOfSpeciesTypes", "listOfCompartments",
            "listOfSpecies", "listOfParameters", "listOfInitialAssignments", "listOfRules", "listOfConstraints", "listOfReactions",
            "listOfEvents",
        ],
        ["listOfFunctionDefinitions"] = ["functionDefinition"],
        ["listOfUnitDefinitions"] = ["unitDefinition"],
        ["unitDefinition"] = ["listOfUnits"],
        ["listOfUnits"] = ["unit"],
        ["listOfCompartmentTypes"] = ["compartmentType"],
        ["listOfSpeciesTypes"] = ["speciesType"],
        ["listOfCompartments"] = ["compartment"],
        ["listOfSpecies"] = ["species"],
        ["listOfParameters"] = ["parameter"],
        ["listOfLocalParameters"] = ["localParameter"],
        ["listOfInitialAssignments"] = ["initialAssignment"],
        ["listOfRules"] = ["assignmentRule", "rateRule"],
        ["listOfReactions"] = ["reaction"],
        ["reaction"] = ["listOfReactants", "listOfProducts", "listOfModifiers", "kineticLaw"],
        ["listOfReactants"] = ["speciesReference"],
        ["listOfProducts"] = ["speciesReference"],
        ["listOfModifiers"] = ["modifierSpeciesReference"],
        ["speciesReference"] = ["stoichiometryMath"],
        ["kineticLaw"] = ["listOfParameters", "listOfLocalParameters"],
        ["listOfEvents"] = ["event"],
        ["event"] = ["trigger", "priority", "delay", "listOfEventAssignments"],
        ["listOfEventAssignments"] = ["eventAssignment"],
    };

    private static readonly string[] WithMath =
    [
        "functionDefinition", "initialAssignment", "assignmentRule", "rateRule", "stoichiometryMath", "kineticLaw", "trigger", "priority",
        "delay", "eventAssignment",
    ];

    private readonly string source;
    private readonly string[] lines;

    public SbmlXml(string text, string source)
    {
        (this.source, lines) = (source, text.Split('\n'));
        var root = Load(text);
        if (root.Name.LocalName != "sbml")
            throw Error($"this is XML, but not SBML: it begins with <{root.Name.LocalName}>.", root);
        if (Text(root, "level") is not ("2" or "3"))
            throw Error($"SBML level {Text(root, "level")} is not supported. Save it as level 2 or 3.", root);

        var problems = new Problems();
        foreach (var package in root.Attributes().Where(one => one.Name.LocalName == "required" && !IsDrawing(one.Name.Namespace)))
            problems.Add(Unsupported(package.Name.Namespace), At(package));
        problems.ThrowIfAny();
        Check(root, problems);
        problems.ThrowIfAny();
        Model = Child(root, "model") ?? throw Error("there is no <model>.", root);
    }

    public XElement Model { get; }

    public static XElement? Child(XElement? parent, string name) => parent?.Element(parent.Name.Namespace + name);

    /// <summary>Those in one of an element's lists.</summary>
    public static IEnumerable<XElement> Items(XElement? parent, string list) => parent?.Elements(parent.Name.Namespace + list).Elements()
        .Where(item => item.Name.Namespace == parent.Name.Namespace && !Remarks.Contains(item.Name.LocalName)) ?? [];

    /// <summary>Null if it has none, which level 3 allows.</summary>
    public static XElement? MathOf(XElement? parent) =>
        parent?.Elements().FirstOrDefault(child => child.Name.LocalName == "math")?.Elements().FirstOrDefault();

    public static string? Text(XElement element, string attribute) => element.Attribute(attribute)?.Value.Trim();

    public Location At(XObject place) => At(((IXmlLineInfo)place).LineNumber, ((IXmlLineInfo)place).LinePosition);

    public InputException Error(string cause, XObject place) => new(cause, At(place));

    public string Required(XElement element, string attribute) =>
        Text(element, attribute) ?? throw Error($"this <{element.Name.LocalName}> has no '{attribute}'.", element);

    public bool Flag(XElement element, string attribute, bool otherwise = false) => Text(element, attribute) switch
    {
        null => otherwise,
        "true" or "1" => true,
        "false" or "0" => false,
        var other => throw Error($"'{attribute}' must be true or false, not '{other}'.", element.Attribute(attribute)!),
    };

    public double? Number(XElement element, string attribute) =>
        element.Attribute(attribute) is { } given ? Number(given.Value, given) : null;

    public double Number(string text, XObject place) => text.Trim() switch
    {
        "INF" or "inf" => double.PositiveInfinity,
        "-INF" or "-inf" => double.NegativeInfinity,
        _ when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) => value,
        var other => throw Error($"'{other}' is not a number.", place),
    };

    private static string? PackageOf(XNamespace space) =>
        space.NamespaceName.StartsWith(Core, StringComparison.Ordinal) ? space.NamespaceName.Split('/').ElementAtOrDefault(6) : null;

    private static bool IsDrawing(XNamespace space) => Drawings.Contains(PackageOf(space));

    private static string Unsupported(XNamespace space) =>
        $"the SBML package '{PackageOf(space) ?? space.NamespaceName}' is not supported. Save the model in core SBML.";

    private Location At(int line, int column) =>
        new(source, Math.Max(line, 1), Math.Max(0, column - 1), lines[Math.Clamp(line - 1, 0, lines.Length - 1)]);

    private XElement Load(string text)
    {
        XmlReader Open() => XmlReader.Create(new StringReader(text), new() { DtdProcessing = DtdProcessing.Prohibit, XmlResolver = null });
        try
        {
            // A tree takes time by the square of its depth, so that is looked at first.
            using var scout = Open();
            while (scout.Read())
            {
                if (scout.Depth > Limits.ExpressionSize && scout is IXmlLineInfo at)
                    throw new InputException("the elements are nested too deep.", At(at.LineNumber, at.LinePosition));
            }
            using var reader = Open();
            return XElement.Load(reader, LoadOptions.SetLineInfo);
        }
        catch (XmlException e)
        {
            throw Array.FindIndex(lines, line => line.Contains("<!DOCTYPE", StringComparison.Ordinal)) is >= 0 and var line
                && e.LineNumber == 0
                ? new InputException("a DTD (<!DOCTYPE) is not read, and SBML has none. Is this a web page?", At(line + 1, 0))
                : new InputException($"this is not valid XML: {e.Message}", At(e.LineNumber, e.LinePosition));
        }
    }

    private void Check(XElement parent, Problems problems)
    {
        if (parent.Name.LocalName == "reaction" && Flag(parent, "fast"))
            problems.Add("a fast reaction is not supported. Give it a large rate constant, and set fast=\"false\".", At(parent));
        foreach (var child in parent.Elements().Where(child => !Remarks.Contains(child.Name.LocalName) && !IsDrawing(child.Name.Namespace)))
        {
            string name = child.Name.LocalName;
            bool isOwn = child.Name.Namespace == parent.Name.Namespace;
            if (isOwn && Contents.GetValueOrDefault(parent.Name.LocalName, []).Contains(name))
                Check(child, problems);
            else if (name != "math" || !WithMath.Contains(parent.Name.LocalName))
                problems.Try(() => throw Error(isOwn || name == "math" ? Refusal(name) : Unsupported(child.Name.Namespace), child));
        }

        string Refusal(string name) => name switch
        {
            "algebraicRule" => "an algebraic rule is not supported. Solve it for one variable, and make that an assignment rule.",
            "constraint" => "a constraint is not supported. It changes no equation, so it can be taken out.",
            _ => $"<{name}> is not supported within <{parent.Name.LocalName}>.",
        };
    }
}
