using System.Text.RegularExpressions;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;

namespace EcoEpiGpu.Models.Xpp;

/// <summary>Reads an XPPAUT <c>.ode</c> file as the model file that says the same.</summary>
internal static partial class XppReader
{
    /// <summary>Notepad adds <c>.txt</c> unasked.</summary>
    private static readonly string[] Endings = [".ode", ".xpp", ".ode.txt"];

    public static bool Reads(string path) => Endings.Any(ending => path.EndsWith(ending, StringComparison.OrdinalIgnoreCase));

    public static ModelFile Read(string text, string source)
    {
        var model = new ModelFile(source);
        var problems = new Problems();
        var file = new XppDeclarations();
        foreach (var line in XppLines.Split(text, source, problems))
            problems.Try(() => file.Add(line));
        problems.ThrowIfAny();
        if (file.Equations.Count == 0)
            throw new InputException("there is no differential equation, such as x'=... or dx/dt=..., before 'done'.", model.Whole);
        Limits.RequireFewStates(file.Equations.Count, file.Equations.ElementAtOrDefault(Limits.States)?.Location);

        if (file.Parameters.Exists(p => p.Name == "inf")
            && file.Parameters.Find(p => p.Value.Text.EndsWith("inf", StringComparison.Ordinal)) is { } infinite)
            throw new InputException("'inf' is infinity here, but also the name of a parameter. Rename that one.", infinite.Value.Location);

        var translator = new XppTranslator(file, problems);
        problems.ThrowIfAny();
        Section<Formula> Translate(IEnumerable<Entry<Formula>> entries)
        {
            var translated = new List<Entry<Formula>>();
            foreach (var entry in entries)
                problems.Try(() => translated.Add(entry with { Value = translator.Translate(entry.Value) }));
            return new(translated);
        }

        // A state starts at 0 unless told otherwise, and the last word counts.
        var zeros = new Section<Formula>(file.Equations.Select(state => state with { Value = new Formula("0", state.Location) }));
        Entry<Formula> Spelled(Entry<Formula> entry) => entry with { Name = translator.SpellingOf(entry.Name) ?? entry.Name };
        var (starts, last) = (zeros, zeros.With([.. file.Initial.Select(Spelled)]));
        foreach (var start in last)
            problems.Try(() => starts = starts.With(XppDeclarations.Numeric(start)));
        model = model with
        {
            StatedTimeScale = file.TimeScale,
            Parameters = new([.. file.Parameters, .. Translate(file.Derived)]),
            Definitions = Translate(file.Fixed),
            Equations = Translate(file.Equations),
            Wiener = new(file.Noises),
            Initial = starts,
        };

        foreach (var global in file.Globals)
            problems.Try(() => model = model with { Pulses = [.. model.Pulses, translator.Translate(global)] });

        // Before the start a state is 0, unless x(0)= gives its past. One that is also its start is the usual kind.
        if (model.Equations.Concat(model.Definitions).Any(entry => UsesDelay(entry.Value)))
        {
            var given = zeros.With([.. file.History.Select(Spelled)]);
            bool IsStart(Entry<Formula> past) => past != zeros.Find(past.Name) && past == last.Find(past.Name);
            model = model with { History = Translate(given.Where(past => !IsStart(past))) };
        }

        var auxiliary = Translate(file.Auxiliary);
        problems.ThrowIfAny();
        return WithAuxiliary(model, auxiliary);
    }

    // An 'aux' becomes an output. One that depends on time, a noise or a delay has no long-run value, and is kept as a definition.
    private static ModelFile WithAuxiliary(ModelFile model, Section<Formula> auxiliary)
    {
        var timed = UsersOfTime(model.Definitions, model.Wiener.Names);
        HashSet<string> columns = [.. Columns.Reserved(model.Equations.Names)];
        HashSet<string> names =
            ["t", "pi", .. model.Equations.Names, .. model.Parameters.Names, .. model.Definitions.Names, .. model.Wiener.Names];
        List<Entry<Formula>> outputs = [], definitions = [];
        foreach (var entry in auxiliary)
        {
            bool isTimed = UsesDelay(entry.Value) || NamesIn(entry.Value).Any(timed.Contains);
            string name = NotInAName().Replace(entry.Name, "_").Trim('_');
            name = Lexer.IsName(name) ? name : $"aux_{name}";
            var taken = isTimed ? names : columns;
            name = new[] { name, $"{name}_aux" }.FirstOrDefault(taken.Add)
                ?? throw new InputException($"the aux '{entry.Name}' is given twice.", entry.Location);
            (isTimed ? definitions : outputs).Add(entry with { Name = name });
        }
        return model with { Outputs = new(outputs), Definitions = model.Definitions.With(definitions) };
    }

    private static HashSet<string> UsersOfTime(Section<Formula> definitions, IEnumerable<string> noises)
    {
        var users = definitions.SelectMany(entry => NamesIn(entry.Value), (entry, used) => (entry.Name, Used: used))
            .ToLookup(p => p.Used, p => p.Name);
        HashSet<string> found = ["t", .. noises, .. definitions.Where(entry => UsesDelay(entry.Value)).Select(entry => entry.Name)];
        for (var pending = new Queue<string>(found); pending.TryDequeue(out string? name);)
        {
            foreach (string user in users[name].Where(found.Add))
                pending.Enqueue(user);
        }
        return found;
    }

    private static bool UsesDelay(Formula formula) =>
        NamesIn(formula).Zip(NamesIn(formula).Skip(1)).Contains((Vocabulary.Delay, "("));

    private static IEnumerable<string> NamesIn(Formula formula) => Lexer.Split(formula.Text).Select(token => token.Text);

    [GeneratedRegex(@"[^\p{L}0-9_]+")]
    private static partial Regex NotInAName();
}
