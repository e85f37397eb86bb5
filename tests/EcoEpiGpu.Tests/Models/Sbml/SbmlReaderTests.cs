using System.Text.RegularExpressions;
using EcoEpiGpu.Analysis.Simulation;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Models.Sbml;

/// <summary>Small SBML files whose solutions are known in closed form. <c>{plus a 2}</c> is short for that MathML.</summary>
public sealed class SbmlReaderTests : IDisposable
{
    private const string Cell = "<listOfCompartments><compartment id='V' size='2'/></listOfCompartments>\n";
    private const string Five = "<listOfSpecies><species id='A' compartment='V' initialAmount='10'/></listOfSpecies>\n";
    private const string K = "<listOfParameters><parameter id='k' value='0.5'/></listOfParameters>\n";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void A_concentration_changes_by_its_reactions_over_its_compartment()
    {
        string xml = Cell + K + """
            <listOfFunctionDefinitions><functionDefinition id='max'><math><lambda>
              <bvar><ci>A</ci></bvar><bvar><ci>t</ci></bvar>{times A t}</lambda></math></functionDefinition></listOfFunctionDefinitions>
            <listOfSpecies>
              <species id='A' compartment='V' initialAmount='10'/>
              <species id='B' compartment='V' initialConcentration='1' hasOnlySubstanceUnits='true'/>
              <species id='t' compartment='V' initialConcentration='3' boundaryCondition='true'/>
            </listOfSpecies>
            <listOfReactions><reaction id='r'>
              <listOfReactants><speciesReference species='A'/><speciesReference species='t'/></listOfReactants>
              <listOfProducts><speciesReference species='B' stoichiometry='3'/></listOfProducts>
              <kineticLaw><math><apply><ci>max</ci><ci>k</ci><ci>A</ci></apply></math>
                <listOfParameters><parameter id='k' value='2'/></listOfParameters></kineticLaw>
            </reaction></listOfReactions>
            """;

        AssertEnds(xml, 1, ("A", 5 / Math.E), ("B", 2 + (30 * (1 - (1 / Math.E)))), ("t_", 3));
    }

    [Fact]
    public void A_growing_compartment_dilutes_what_is_in_it() =>
        AssertEnds(Cell + Five + Rules(("rate", "V", "{plus 1}")), 3, ("A", 2), ("V", 5));

    [Fact]
    public void An_assigned_variable_is_an_output_and_serves_in_starts()
    {
        string xml = Cell + Five + "<listOfParameters><parameter id='y'/><parameter id='z'/><parameter id='total'/></listOfParameters>"
            + "<listOfInitialAssignments><initialAssignment symbol='z'><math>{plus y}</math></initialAssignment>"
            + "<initialAssignment symbol='total'><math>{plus A z}</math></initialAssignment></listOfInitialAssignments>"
            + Rules(("assignment", "y", "{plus A TIME}"), ("rate", "z", "{plus total}"));

        AssertEnds(xml, 2, ("y", 7), ("z", 25));
    }

    [Fact]
    public void A_species_goes_below_zero_if_its_law_says_so() => AssertEnds(Cell + Five + Rules(("rate", "A", "{minus 1}")), 7, ("A", -2));

    [Fact]
    public void A_delayed_variable_has_the_past_that_its_initial_assignment_gives()
    {
        string xml = "<listOfParameters><parameter id='x'/><parameter id='y'/></listOfParameters>"
            + "<listOfInitialAssignments><initialAssignment symbol='x'><math>{times 3 TIME}</math></initialAssignment>"
            + "</listOfInitialAssignments>"
            + Rules(("rate", "x", "{plus 1}"),
                ("assignment", "y", "<apply><csymbol definitionURL='x/delay'/><ci>x</ci><cn>1.5</cn></apply>"));

        AssertEnds(xml, 1, ("y", -1.5));
        AssertEnds(xml, 4, ("y", 2.5));
    }

    [Fact]
    public void A_parameter_that_dates_set_is_a_formula_of_time_and_no_state()
    {
        string xml = Cell + Five + K + Rules(("rate", "A", "{plus k}"))
            + Events(("{geq TIME 3}", "k", "{plus 0}"), ("{lt 1 TIME}", "k", "{plus 2}"));

        Assert.Equal(["A"], Load(xml).States);
        AssertEnds(xml, 5, ("A", 9.5), ("k", 0));
    }

    [Fact]
    public void Events_of_one_moment_take_their_values_from_before_it() => AssertEnds(
        Cell + Five + K + Rules(("rate", "A", "{plus 1}")) + Events(("{gt A 6}", "A", "{plus k}"), ("{gt A 6}", "k", "{plus A}")),
        2, ("A", 1.5), ("k", 6));

    [Theory]
    [InlineData("true", 6)]
    [InlineData("false", 2)]
    public void A_trigger_that_holds_at_the_start_fires_only_if_it_says_so(string initialValue, double end) => AssertEnds(
        Cell + Five + Rules(("rate", "A", "{plus 1}")) + Events(("{gt A 4}", "A", "{plus 1}"))
            .Replace("<trigger", $"<trigger initialValue='{initialValue}'"),
        1, ("A", end));

    [Theory]
    [InlineData("<cn type='e-notation'>1.5<sep/>-2</cn>", 0.015)]
    [InlineData("<cn type='rational'>1<sep/>4</cn>", 0.25)]
    [InlineData("<apply><root/><degree><cn>3</cn></degree><cn>8</cn></apply>", 2)]
    [InlineData("<apply><log/><logbase><cn>2</cn></logbase><cn>8</cn></apply>", 3)]
    [InlineData("{log 100}", 2)]
    [InlineData("{power -2 2}", 4)]
    [InlineData("{rem -7 3}", -1)]
    [InlineData("{quotient -7 2}", -3)]
    [InlineData("{lt 1 2 2}", 0)]
    [InlineData("{xor 1 1 2}", 1)]
    [InlineData("{arcsec 2}", Math.PI / 3)]
    [InlineData("{arccot -1}", -Math.PI / 4)]
    [InlineData("{arcsinh -0.75}", -0.6931471805599453)]
    [InlineData(
        "<piecewise><piece><cn>1</cn>{gt k 1}</piece><piece><cn>2</cn><true/></piece><otherwise><cn>3</cn></otherwise></piecewise>", 2)]
    public void MathML_means_what_the_standard_says(string math, double value) =>
        AssertEnds(Cell + Five + K + Rules(("rate", "A", math)), 1, ("A", 5 + value));

    [Theory]
    [InlineData("<listOfRules><algebraicRule/></listOfRules>", "an algebraic rule")]
    [InlineData("<listOfReactions><reaction id='r' fast='true'/></listOfReactions>", "a fast reaction")]
    [InlineData("<listOfReactions><reaction id='r'/></listOfReactions>", "no kinetic law")]
    [InlineData("<listOfEvents><event><trigger><math>{gt A 1}</math></trigger><delay><math>{plus 1}</math></delay></event></listOfEvents>",
        "a delayed event")]
    [InlineData("<listOfConstraints><constraint/></listOfConstraints>", "a constraint")]
    [InlineData("<c:listOfSubmodels xmlns:c='http://www.sbml.org/sbml/level3/version1/comp/version1'/>", "package 'comp'")]
    [InlineData("<listOfRules><rateRule variable='A'><math>{factorial 3}</math></rateRule></listOfRules>", "<factorial>")]
    [InlineData("<listOfRules><rateRule variable='A'><math>{plus a}</math></rateRule></listOfRules>", "unknown id 'a'")]
    [InlineData("<listOfParameters><parameter id='p' value='0,5'/></listOfParameters>", "'0,5' is not a number")]
    [InlineData("<listOfParameters><parameter id='A'/></listOfParameters>", "given twice")]
    [InlineData("<listOfWishes/>", "<listOfWishes> is not supported")]
    [InlineData("<listOfRules></listOfRule>", "not valid XML")]
    public void Anything_else_is_refused_by_name_and_line(string line, string cause)
    {
        var problem = Assert.Throws<InputException>(() => Load(Cell + Five + line)).Problems[0];

        Assert.Contains(cause, problem.Cause);
        Assert.Equal(4, problem.Location.Line);
    }

    [Fact]
    public void No_entity_is_ever_read()
    {
        string path = scratch.Write(
            "m.sbml", $"<!DOCTYPE sbml [<!ENTITY e SYSTEM '{scratch.Write("other.txt", "private")}'>]>\n"
                + "<sbml level='2'><model>&e;</model></sbml>");

        Assert.Contains("m.sbml:1: a DTD", Assert.Throws<InputException>(() => Model.Load(path)).Message);
    }

    private static string Rules(params (string Kind, string Variable, string Math)[] rules) =>
        "<listOfRules>" + string.Concat(rules.Select(rule =>
            $"<{rule.Kind}Rule variable='{rule.Variable}'><math>{rule.Math}</math></{rule.Kind}Rule>")) + "</listOfRules>";

    private static string Events(params (string Trigger, string Variable, string Math)[] events) =>
        "<listOfEvents>"
            + string.Concat(events.Select(one => $"<event><trigger><math>{one.Trigger}</math></trigger><listOfEventAssignments>"
            + $"<eventAssignment variable='{one.Variable}'><math>{one.Math}</math></eventAssignment></listOfEventAssignments></event>"))
                + "</listOfEvents>";

    private Model Load(string contents)
    {
        static string Operand(string word) => word == "TIME" ? "<csymbol definitionURL='x/time'>now</csymbol>"
            : char.IsLetter(word[0]) ? $"<ci> {word} </ci>" : $"<cn>{word}</cn>";
        contents = Regex.Replace(contents, @"\{(\w+) ([^}]*)\}", apply =>
            $"<apply><{apply.Groups[1]}/>{string.Concat(apply.Groups[2].Value.Split(' ').Select(Operand))}</apply>");
        contents = contents.Replace("<math>", "<math xmlns='http://www.w3.org/1998/Math/MathML'>");
        return Model.Load(
            scratch.Write("m.xml", $"<sbml xmlns='http://www.sbml.org/sbml/level2/version4' level='2'><model>\n{contents}</model></sbml>"));
    }

    // By way of TOML, which a map and convert keep.
    private void AssertEnds(string contents, double until, params (string Column, double Value)[] expected)
    {
        object[][] rows = [.. TrajectoryTable.Of([Trajectory.Simulate(Model.Parse(Load(contents).ToToml()), until, points: 3)]).Rows()];
        Assert.All(expected, one => Assert.Equal(one.Value, (double)rows[^1][Array.IndexOf(rows[0], one.Column)], 1e-5));
    }
}
