using System.Runtime.CompilerServices;
using EcoEpiGpu.Input;
using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Models.Expressions;

/// <summary>The names that an expression may use. Formulas may refer to one another in any order, but not in a circle.</summary>
/// <param name="outer">Where to look for names that are not declared here.</param>
internal sealed class Scope(Scope? outer = null)
{
    private readonly Dictionary<string, Expr> values = [];
    private readonly Dictionary<string, Formula> formulas = [];
    private readonly Dictionary<string, string> refusals = [];
    private readonly Dictionary<string, InputException> failures = [];
    private readonly List<string> resolving = [];

    /// <summary>What a delay of a formula means, given its lag, that as written, and where. Null where there is no past.</summary>
    public Func<Expr, Expr, string, Location, Expr>? Delaying { get; init; }

    private IEnumerable<string> Names => values.Keys.Concat(formulas.Keys).Concat(outer?.Names ?? []);

    /// <summary>The value of an expression of numbers alone.</summary>
    public static double Constant(Formula formula)
    {
        var scope = new Scope();
        scope.Declare("pi", Math.PI);
        double value = scope.Bind(formula).Value;
        return double.IsFinite(value) ? value : throw new InputException($"'{formula.Text}' is not a finite number.", formula.Location);
    }

    public void Declare(string name, Expr value) => values[name] = value;

    public void Declare(string name, Formula formula) => formulas[name] = formula;

    /// <summary>Marks a name that exists in the model but cannot be used here, and says why.</summary>
    public void Refuse(string name, string cause) => refusals[name] = cause;

    public Expr Bind(Formula formula) => Bind(formula.Parse(), formula.Location);

    public Expr Resolve(string name, Location usedAt) =>
        Find(name, usedAt) ?? throw new InputException(refusals.GetValueOrDefault(name) ?? Unknown(name), usedAt);

    private Expr? Find(string name, Location usedAt)
    {
        if (values.TryGetValue(name, out var value))
            return value;
        if (!formulas.TryGetValue(name, out var formula))
            return outer?.Find(name, usedAt);
        if (failures.TryGetValue(name, out var failure))
            throw failure;
        if (resolving.Contains(name))
        {
            throw new InputException(
                $"'{name}' is defined in a circle: {string.Join(" uses ", resolving.SkipWhile(n => n != name))} uses {name}.", usedAt);
        }
        if (resolving.Count >= Limits.Nesting)
            throw new InputException($"definitions refer to one another more than {Limits.Nesting} deep.", usedAt);
        resolving.Add(name);
        try
        {
            return values[name] = Bind(formula);
        }
        catch (InputException e) when (!failures.TryAdd(name, e))
        {
            throw;
        }
        finally
        {
            resolving.Remove(name);
        }
    }

    private string Unknown(string name) =>
        Vocabulary.Names.Contains(name) ? $"'{name}' is a function. Write {name}(...)."
        : $"unknown name '{name}'.{Spelling.Hint(name, Names)}";

    private Expr Bind(Syntax syntax, Location start) => syntax switch
    {
        _ when !RuntimeHelpers.TryEnsureSufficientExecutionStack() => throw new InputException("the expression is nested too deep.", start),
        Syntax.Number number => number.Value,
        Syntax.Name name => Resolve(name.Text, start.Plus(name.Offset)),
        Syntax.Unary unary => Vocabulary.Apply(unary.Operator, Bind(unary.Operand, start)),
        Syntax.Binary binary => Vocabulary.Apply(binary.Operator, Bind(binary.Left, start), Bind(binary.Right, start)),
        Syntax.Element element => throw new InputException(
            "square brackets give a subscript, which cannot stand here. Name the element, as in K2, or group with round brackets.",
            start.Plus(element.Offset + element.Stem.Length)),
        Syntax.Call { Function: Vocabulary.Delay } call => Delayed(call, start),
        Syntax.Call call => FunctionOf(call, start.Plus(call.Offset)).Apply([.. call.Arguments.Select(argument => Bind(argument, start))]),
        _ => throw new ArgumentOutOfRangeException(nameof(syntax)),
    };

    private Expr Delayed(Syntax.Call call, Location start)
    {
        var at = start.Plus(call.Offset);
        if (call.Arguments is not [var formula, var lag])
            throw new InputException("'delay' takes a state and a time, as in delay(N, tau).", at);
        return Delaying is null ? throw new InputException("a delay can stand only in the equations and their definitions.", at)
            : Delaying(Bind(formula, start), Bind(lag, start), Printer.Print(lag), start.Plus(lag.Offset));
    }

    private Vocabulary.Function FunctionOf(Syntax.Call call, Location at)
    {
        string name = call.Function;
        if (!Vocabulary.Functions.TryGetValue(name, out var function))
        {
            throw Names.Contains(name)
                ? new InputException($"a '*' is missing between '{name}' and '('.", at.Plus(name.Length))
                : Vocabulary.IsRandom(name)
                ? new InputException(
                    $"there is no '{name}'. For white noise, put wiener = [\"W\"] at the top of the file, and write W here.", at)
                : new InputException($"unknown function '{name}'.{Spelling.Hint(name == "ln" ? "log" : name, Vocabulary.Names)}", at);
        }
        int count = call.Arguments.Count;
        if (count >= function.FewestArguments && count <= function.MostArguments)
            return function;
        string wanted = function.MostArguments == 1 ? "one argument"
            : $"{(function.MostArguments > function.FewestArguments ? "at least " : "")}{function.FewestArguments} arguments";
        throw new InputException($"'{name}' takes {wanted}, not {count}.", at);
    }
}
