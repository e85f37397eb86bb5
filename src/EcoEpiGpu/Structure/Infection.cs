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
        (Transmission, Transition) = (Slopes(gains), Slopes(Valued([.. Split.Select(split => split.Transitions)])));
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

    /// <summary>That of the transitions.</summary>
    public Expr[][] Transition { get; }

    /// <summary>The model of the <see cref="Others"/> alone, with the same sweep. Null if none of them would change.</summary>
    public Model? DiseaseFree => diseaseFree.Value;

    /// <summary>Of every state while the infection is too rare to act on the others.</summary>
    public Expr[] InvasionRates =>
    [
        .. WithoutInfected(structure.Rates).Select((rate, i) => Array.IndexOf(States, i) is >= 0 and var k
            ? (Factor * Dot(Transmission[k], infected)) + Dot(Transition[k], infected)
            : rate),
    ];

    private Expr[] Valued(Expr[] named) =>
        structure.WithoutClocks(Traversal.Substitute(named, model.Equations.Symbols, model.Equations.Parameters));

    private Expr[] WithInfectedAt(double value, Expr[] expressions) =>
        Traversal.Substitute(expressions, infected, Vector(infected.Length, _ => value));

    private Expr[] WithoutInfected(Expr[] expressions) => WithInfectedAt(0, expressions);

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
            var atZero = WithoutInfected([structure.Rates[States[k]], gains[k]]);
            if (!structure.Domain.IsZero(atZero[0]))
            {
                problems.Add(
                    $"with every infected state at 0, '{name}' still changes, at the rate {Notation.Of(atZero[0])}. So there is no "
                    + "disease-free state, and no R0. List all the states that carry the infection under 'infected', and no others.",
                    model.File.Equations[States[k]].Location);
            }
            else if (!structure.Domain.IsZero(atZero[1]) && model.File.NewInfections.Find(name) is { } given)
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
        return WithoutInfected(ModelStructure.Pick(model.Equations.Rates, Others)).All(rate => rate == Expr.Zero) ? null : new(file with
        {
            Absent = names,
            Equations = file.Equations.Without(names),
            Species = file.Species?.Where(name => !names.Contains(name.Text)).ToList(),
            Infected = null,
            NewInfections = Section<Formula>.Empty,
            Outputs = Section<Formula>.Empty,
            Solver = file.Solver.Without("until", "method", "step"),
        });
    }
}
