using EcoEpiGpu.Input;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Structure;

/// <summary>
/// The rates of the infected states as new infections plus transitions, and both linearised where there is no disease: the F and -V of
/// van den Driessche and Watmough (2002).
/// </summary>
internal sealed class Infection
{
    /// <summary>A threshold on an infected state is judged just above zero, where an invasion takes place.</summary>
    private const double Scarce = 1e-100;

    /// <summary>The cells and times at which a term is tried whose sign algebra cannot tell.</summary>
    private const int SignTrials = 16;

    private readonly ModelStructure structure;
    private readonly Model model;
    private readonly Expr[] infected;
    private readonly Lazy<Model?> diseaseFree;

    /// <exception cref="InputException">Infection can arise where there is none.</exception>
    public Infection(ModelStructure structure)
    {
        (this.structure, model, diseaseFree) = (structure, structure.Model, new(WithoutDisease));
        var equations = model.Equations;
        var all = Enumerable.Range(0, model.States.Count);
        States = [.. all.Where(i => model.File.Infected!.Any(name => name.Text == model.States[i]))];
        Others = [.. all.Except(States)];
        infected = ModelStructure.Pick(equations.States, States);
        var terms = new SignedTerms(equations.States, infected, structure.Domain);
        Split = [.. States.Select(i => SplitOf(i, terms.Of(equations.NamedRates[i])))];

        var gains = Valued([.. Split.Select(split => split.NewInfections)]);
        RequireInvariant(gains);
        var rest = Valued([.. Split.Select(split => split.Transitions)]);
        Transmission = Slopes(gains);
        Transition = Slopes(model.TimeScale.Change(rest, infected));
    }

    /// <summary>The factor on new infections in <see cref="InvasionRates"/>.</summary>
    public static Expr Factor { get; } = Expr.Variable("infection factor");

    /// <summary>The infected ones, by their index in the model.</summary>
    public int[] States { get; }

    public int[] Others { get; }

    /// <summary>For each of <see cref="States"/>, with the parameters by name.</summary>
    public (Expr NewInfections, Expr Transitions)[] Split { get; }

    /// <summary>The Jacobian of the new infections, over the other states, time and the axes.</summary>
    public Expr[][] Transmission { get; }

    /// <summary>That of the transitions. In discrete time, less the identity, which makes it the change in a generation.</summary>
    public Expr[][] Transition { get; }

    /// <summary>The model of the <see cref="Others"/> alone, with the same sweep. Null if none of them would change.</summary>
    public Model? DiseaseFree => diseaseFree.Value;

    /// <summary>Of every state while the infection is too rare to act on the others.</summary>
    public Expr[] InvasionRates => IsMap ? structure.Rates : WhileRare(structure.Rates, Growth);

    /// <summary>The same, for the pulses. In continuous time all that they do to the infected counts as a transition.</summary>
    public IEnumerable<Pulse> InvasionPulses => structure.Pulses.Select(pulse => pulse.WithTrigger(WithoutInfected).With(after =>
    {
        var slopes = Slopes(ModelStructure.Pick(after, States));
        return WhileRare(after, k => IsMap ? infected[k] + Growth(k) : Dot(slopes[k], infected));
    }));

    /// <summary>
    /// Whether every delayed infected state only adds to the infected. Their number of offspring at an equilibrium is then the same with
    /// the delays as without.
    /// </summary>
    public bool HasOnlyDelayedGains => model.Equations.Delays.Where(delay => States.Contains(delay.State)).All(delay =>
        WithoutInfected(Derivative.Of(ModelStructure.Pick(structure.Rates, States), delay.Variable)).All(structure.Domain.IsNonNegative));

    private bool IsMap => model.Kind.Has(Feature.Generations);

    /// <summary>Whether some new infections need an uninfected state, as they do the susceptible.</summary>
    public bool DrawsOn(int state) => Others.Contains(state) && Valued([.. Split.Select(split => split.NewInfections)])
        .SelectMany(new SignedTerms(model.Equations.States, infected, structure.Domain).Of)
        .Any(term => term.Value != Expr.Zero && term.Value.Substitute(model.Equations.States[state], 0) == Expr.Zero);

    /// <summary>Whether nothing but the disease changes a state.</summary>
    public bool IsStill(int state) => WithoutInfected([structure.Changes[state]])[0] is var change
        && (change == Expr.Zero || (structure.Pulses.Length > 0 && structure.Domain.IsZero(change)));

    private Expr Growth(int k) => (Factor * Dot(Transmission[k], infected)) + Dot(Transition[k], infected);

    private Expr[] WhileRare(Expr[] formulas, Func<int, Expr> ofInfected) =>
        [.. WithoutInfected(formulas).Select((formula, i) => Array.IndexOf(States, i) is >= 0 and var k ? ofInfected(k) : formula)];

    private Expr[] Valued(Expr[] named) =>
        structure.WithoutClocks(model.Equations.AsSeen(Traversal.Substitute(named, model.Equations.Symbols, model.Equations.Parameters)));

    private Expr[] WithInfectedAt(double value, Expr[] expressions) =>
        Traversal.Substitute(expressions, infected, Vector(infected.Length, _ => value));

    private Expr[] WithoutInfected(Expr[] expressions) => WithInfectedAt(0, model.Equations.AtRest(expressions));

    private (Expr, Expr) SplitOf(int state, SignedTerms.Term[] terms)
    {
        if (!model.Equations.NewInfections.TryGetValue(model.States[state], out var given))
            return (Total(terms.Where(IsNewInfection)), Total(terms.Where(term => !IsNewInfection(term))));
        var named = new SignedTerms(model.Equations.States, infected, structure.Domain).Of(given);
        return (given, named.All(terms.Contains) ? Total(terms.Except(named)) : model.Equations.NamedRates[state] - given);
    }

    private static Expr Total(IEnumerable<SignedTerms.Term> terms) => Sum(terms.Select(term => term.Value));

    // A clock is time, and no state.
    private bool IsNewInfection(SignedTerms.Term term)
    {
        var (states, value) = (model.Equations.States, structure.WithoutClocks([term.Value])[0]);
        bool isLinear = !value.DependsOn(ModelStructure.Pick(states, Others))
            && !Derivative.Jacobian([value], infected)[0].Any(slope => slope.DependsOn(infected));
        return !isLinear && IsGain(Valued([term.Sign])[0]);
    }

    private bool IsGain(Expr term)
    {
        var domain = structure.Domain;
        double Trial(int k) => domain.AtGenericPoint([term.Substitute(Equations.Time, (k + 1) * (k + 1) * Domain.Generic(k + 1))], k)[0];
        return domain.Range(term) is var range && range.Low >= 0
            || (range.High > 0 && Enumerable.Range(0, SignTrials).Select(Trial).Where(double.IsFinite).Sum() >= 0);
    }

    private Expr[][] Slopes(Expr[] rates) => Array.ConvertAll(Derivative.Jacobian(rates, infected), row => Traversal.Rewrite(
        row, (node, _) => node.IsCondition ? WithInfectedAt(Scarce, [node])[0] : infected.Contains(node) ? Expr.Zero : null));

    private void RequireInvariant(Expr[] gains)
    {
        var problems = new Problems();
        foreach (var (k, name) in States.Select(i => model.States[i]).Index())
        {
            var atZero = WithoutInfected([structure.Rates[States[k]], .. structure.Pulses.Select(pulse => pulse.After[States[k]])]);
            if (Array.FindIndex(atZero, gain => !structure.Domain.IsZero(gain)) is >= 0 and var source)
            {
                problems.Add(
                    $"with every infected state at 0, '{name}' still changes, {(source == 0 ? "at the rate" : "by")} "
                    + $"{Notation.Of(atZero[source])}. So there is no disease-free state, and no R0. "
                    + "List all the states that carry the infection under 'infected', and no others.",
                    (model.File.Pulses.ElementAtOrDefault(source - 1)?.After ?? model.File.Equations).Find(name)?.Location);
            }
            else if (!structure.Domain.IsZero(WithoutInfected([gains[k]])[0]) && model.File.NewInfections.Find(name) is { } given)
            {
                problems.Add($"the new infections of '{name}' must be 0 when every infected state is.", given.Location);
            }
        }
        problems.ThrowIfAny();
    }

    private Model? WithoutDisease()
    {
        var file = model.File;
        string[] names = [.. States.Select(i => model.States[i])];
        return Others.All(IsStill) ? null : new(file.WithoutEquations(names) with
        {
            Absent = names,
            Species = file.Species?.Where(name => !names.Contains(name.Text)).ToList(),
            Infected = null,
            NewInfections = Section<Formula>.Empty,
            Outputs = Section<Formula>.Empty,
            Solver = file.Solver.Without("until", "method", "step"),
        });
    }
}
