using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;

namespace EcoEpiGpu.Models;

/// <summary>Checks that each name in a model file is declared once, and that each table speaks of names that exist.</summary>
internal static class Declarations
{
    public static void Check(ModelFile file, Problems problems)
    {
        if (file.Equations.Count == 0)
            throw new InputException("there are no [equations], and no 'model' to take them from.", file.Whole);
        Limits.RequireFewStates(file.Equations.Count, file.Whole);

        var roles = new Dictionary<string, string> { ["t"] = "time", ["pi"] = "the number π" };
        Declare(file.Equations, "a state", roles, problems);
        Declare(file.Parameters, "a parameter", roles, problems);
        Declare(file.Definitions, "a definition", roles, problems);
        Declare(file.Wiener, "a noise", roles, problems);
        if (file.Wiener.Count > Limits.Noises)
            problems.Add(
                $"a model may have {Limits.Noises} noises, and this has {file.Wiener.Count}.", file.Wiener[Limits.Noises].Location);
        CheckOutputs(file, problems);
        CheckNewInfections(file, problems);

        void RequireState(string name, Location at)
        {
            if (!file.HasStart(name))
                problems.Add($"'{name}' is not a state.{Spelling.Hint(name, file.Equations.Names)}", at);
        }

        foreach (var name in (file.Species ?? []).Concat(file.Infected ?? []).Concat(file.Equilibria.SelectMany(label => label.Value)))
            RequireState(name.Text, name.Location);
        foreach (var start in file.Initial.Concat(file.History))
            RequireState(start.Name, start.Location);
        foreach (var change in file.Pulses.SelectMany(pulse => pulse.After))
        {
            if (change.Name is PulseTable.WhenKey or PulseTable.OffsetKey && !file.HasStart(change.Name))
                problems.Add("a pulse has either 'when', or 'every' with any 'offset'.", change.Location);
            else
                RequireState(change.Name, change.Location);
        }
        foreach (var pulse in file.Pulses.Take(1))
            problems.Try(() => new ModelKind(file).Require(Ability.Pulses, pulse.Location));
        foreach (var range in file.Starts)
        {
            RequireState(range.Name, range.Location);
            if (file.Sweep.Has(range.Name))
                problems.Add($"'{range.Name}' is under both [{(file.Sample is null ? "sweep" : "sample")}] and [starts].", range.Location);
        }
        string remedy = file.Sample?.Given is null ? "" : " To leave a column out, list the others under 'columns'.";
        foreach (var axis in file.Sweep)
            problems.Try(() => file.RequireAdjustable(axis.Name, axis.Location, axis.Location.Line > 0 ? remedy : ""));
        foreach (var state in file.Equations.Where(s => !file.Initial.Has(s.Name) && !file.Starts.Has(s.Name) && !file.Sweep.Has(s.Name)))
            problems.Add($"'{state.Name}' has no starting value. Give it one under [initial].", state.Location);
    }

    private static void CheckOutputs(ModelFile file, Problems problems)
    {
        var columns = Columns.Reserved(file.Equations.Names).ToDictionary(name => name, _ => "a column of the map");
        Declare(file.Outputs, "an output", columns, problems);
    }

    private static void CheckNewInfections(ModelFile file, Problems problems)
    {
        string[] infected = [.. (file.Infected ?? []).Select(name => name.Text)];
        foreach (var entry in file.NewInfections.Where(entry => !infected.Contains(entry.Name)))
        {
            problems.Add(infected.Length == 0 ? "[new_infections] needs a list of the infected states, such as infected = [\"E\", \"I\"]."
                : $"'{entry.Name}' is not listed under 'infected'.{Spelling.Hint(entry.Name, infected)}", entry.Location);
        }
    }

    private static void Declare(Section<Formula> section, string role, Dictionary<string, string> roles, Problems problems)
    {
        foreach (var entry in section)
        {
            if (!Lexer.IsName(entry.Name))
                problems.Add(
                    $"'{entry.Name}' cannot be a name. A name is letters, digits and '_', and starts with a letter.", entry.Location);
            else if (!roles.TryAdd(entry.Name, role))
                problems.Add($"'{entry.Name}' is already {roles[entry.Name]}, so it cannot be {role}.", entry.Location);
        }
    }
}
