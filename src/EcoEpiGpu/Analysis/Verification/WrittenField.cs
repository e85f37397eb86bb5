using EcoEpiGpu.Models;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;
using Exact = EcoEpiGpu.Analysis.Verification.Polynomial<EcoEpiGpu.Analysis.Verification.Rational>;

namespace EcoEpiGpu.Analysis.Verification;

/// <summary>
/// A model's equations in one cell, as exact polynomials over coordinates that range over the positive orthant. They are read from the
/// text, so no rewriting and no rounding of the engine's stands between a proof and what was written.
/// </summary>
internal sealed class WrittenField
{
    /// <summary>The work of a proof grows about tenfold with each coordinate.</summary>
    public const int MostCoordinates = 5;

    /// <summary>A larger whole power is taken for a function.</summary>
    private const int LargestPower = 16;

    private readonly ModelFile file;
    private readonly Dictionary<string, Fraction> known = [];

    /// <param name="file">With no delays, pulses or discrete time.</param>
    /// <param name="point">The value of each of its axes.</param>
    /// <param name="simplices">No two share a state.</param>
    /// <exception cref="UnprovableException">The equations are not of a kind that can be proved.</exception>
    public WrittenField(ModelFile file, double[] point, Simplex[] simplices)
    {
        (this.file, Simplices) = (file, simplices);
        int[] shared = [.. simplices.SelectMany(simplex => simplex.States)], all = [.. Enumerable.Range(0, file.Equations.Count)];
        Require(new ModelKind(file).Can(Ability.Proofs), "a proof needs a plain flow.");
        Require(
            shared.Distinct().Count() == shared.Length && simplices.All(one => one.Weights.Append(one.Total).All(w => w.Top >= 0)
                && !one.Total.IsZero && (one.Pivot is not { } pivot || one.States.Contains(pivot))),
            "a proof needs totals that have positive weights and share no state.");
        States = [.. all.Where(i => simplices.All(simplex => simplex.Pivot != i))];
        Require(States.Length > 0, "every state is fixed by a total, so there is nothing to prove.");
        Require(States.Length <= MostCoordinates, $"a proof can have {MostCoordinates} free states, and this model has {States.Length}.");

        // With y = x/pivot, the pivot is total/Σ weight·y, where what is left of a total has weight 1.
        Fraction[] y = [.. all.Select(i => States.Contains(i) ? Fraction.Variable(Array.IndexOf(States, i)) : 1)];
        Fraction PivotOf(int i) => SimplexOf(i) is { } simplex ? simplex.Total / (simplex.Sum(y) + (simplex.Pivot is null ? 1 : 0)) : 1;
        foreach (var (name, value) in file.Sweep.Names.Zip(point))
            known[name] = Rational.Of(value);
        foreach (int i in all)
            known[file.Equations[i].Name] = y[i] * PivotOf(i);

        Fraction[] rates = [.. file.Equations.Select(equation => Value(equation.Value))];
        Require(
            simplices.All(simplex => simplex.Pivot is null || simplex.Sum(rates).Scale.IsZero), "a total is conserved only to rounding.");
        Fraction PivotRate(int i) =>
            SimplexOf(i) is not { } simplex ? 0 : simplex.Pivot is { } pivot ? rates[pivot] : 0 - simplex.Sum(rates);
        (Rates, Denominator) = Fraction.OverOne([.. States.Select(i => Divide(rates[i] - (y[i] * PivotRate(i)), PivotOf(i)))]);
    }

    public Simplex[] Simplices { get; }

    /// <summary>The state that each coordinate stands for.</summary>
    public int[] States { get; }

    /// <summary>Of each coordinate, times the <see cref="Denominator"/>. The variables are the coordinates, then the atoms.</summary>
    public Exact[] Rates { get; }

    /// <summary>A product of <see cref="Divisors"/>.</summary>
    public Exact Denominator { get; }

    /// <summary>Every factor that is divided by, or whose logarithm or root is taken. A proof must show that they are positive.</summary>
    public HashSet<Exact> Divisors { get; } = [];

    public List<Atom> Atoms { get; } = [];

    public Simplex? SimplexOf(int state) => Array.Find(Simplices, simplex => simplex.States.Contains(state));

    private static void Require(bool holds, string reason)
    {
        if (!holds)
            throw new UnprovableException(reason);
    }

    private Fraction Value(Formula formula) => Value(Parser.Parse(formula.Text, formula.Location));

    private Fraction Value(Syntax syntax) => syntax switch
    {
        Syntax.Number number => Rational.Of(number.Value),
        Syntax.Name name => known.TryGetValue(name.Text, out var value) ? value : known[name.Text] = Lookup(name.Text),
        Syntax.Unary { Operator: "-" } negated => 0 - Value(negated.Operand),
        Syntax.Unary not => Constant(not, [not.Operand], x => Vocabulary.Apply(not.Operator, x[0])),
        Syntax.Binary { Operator: "+" } sum => Value(sum.Left) + Value(sum.Right),
        Syntax.Binary { Operator: "-" } difference => Value(difference.Left) - Value(difference.Right),
        Syntax.Binary { Operator: "*" } product => Value(product.Left) is var left && left.Scale.IsZero ? 0 : left * Value(product.Right),
        Syntax.Binary { Operator: "/" } quotient => Divide(Value(quotient.Left), Value(quotient.Right)),
        Syntax.Binary { Operator: "^" } power => Power(Value(power.Left), Value(power.Right)),
        Syntax.Binary test => Constant(test, [test.Left, test.Right], x => Vocabulary.Apply(test.Operator, x[0], x[1])),
        Syntax.Call { Function: "if", Arguments: [var condition, var then, var otherwise] } =>
            Value(Constant(condition, [condition], x => x[0]).Scale.IsZero ? otherwise : then),
        Syntax.Call { Function: Vocabulary.Delay, Arguments: [var now, var lag] } =>
            Value(lag).Scale.IsZero ? Value(now) : throw new UnprovableException("a proof needs equations with no delays."),
        Syntax.Call call => Call(call),
        _ => throw new ArgumentOutOfRangeException(nameof(syntax)),
    };

    private Fraction Lookup(string name) => (file.Parameters.Find(name) ?? file.Definitions.Find(name)) is { } entry ? Value(entry.Value)
        : name == "pi" ? Rational.Of(Math.PI)
        : throw new UnprovableException(name == "t" ? "a proof needs equations that do not depend on t." : $"a parameter is {name}.");

    // A function of parameters alone stands for its value in double precision.
    private Fraction Constant(Syntax whole, IEnumerable<Syntax> operands, Func<Kernels.Graph.Expr[], Kernels.Graph.Expr> apply)
    {
        Fraction[] values = [.. operands.Select(Value)];
        Require(
            values.All(value => value.IsConstant),
            $"a proof needs smooth equations made of arithmetic, powers, exp, log and tanh, and these have {Printer.Print(whole)}.");
        return Rational.Of(apply([.. values.Select(value => (Kernels.Graph.Expr)value.Scale.ToDouble())]).Value);
    }

    private Fraction Call(Syntax.Call call) => (call.Function, Value(call.Arguments[0])) switch
    {
        ("exp", { IsConstant: false } x) => AtomOf(Function.Exp, x),
        ("log", { IsConstant: false } x) => AtomOf(Function.Log, x),
        ("sqrt", { IsConstant: false } x) => Power(x, new Rational(1, 2)),
        ("tanh", { IsConstant: false } x) when AtomOf(Function.Exp, -2 * x) is var e => Divide(1 - e, 1 + e),
        _ => Constant(call, call.Arguments, Vocabulary.Functions[call.Function].Apply),
    };

    private Fraction Divide(Fraction top, Fraction bottom)
    {
        Divisors.UnionWith(bottom.Factors);
        return top / bottom;
    }

    private Fraction Power(Fraction x, Fraction exponent) => exponent switch
    {
        { IsConstant: false } =>
            AtomOf(Function.Exp, exponent * (x.IsConstant ? Rational.Of(Math.Log(x.Scale.ToDouble())) : AtomOf(Function.Log, x))),
        { Scale.Top.Sign: < 0 } => Divide(1, Power(x, 0 - exponent)),
        { Scale: var whole } when whole.Bottom.IsOne && whole.Top <= LargestPower => x.Power((int)whole.Top),
        _ when x.IsConstant => Rational.Of(Math.Pow(x.Scale.ToDouble(), exponent.Scale.ToDouble())),
        { Scale: var large } when large.Top > LargestPower * large.Bottom => throw UnprovableException.TooLarge,
        _ => AtomOf(Function.Power, x, exponent.Scale),
    };

    private Fraction AtomOf(Function function, Fraction argument, Rational? exponent = null)
    {
        if (function != Function.Exp)
        {
            Require(argument.Scale.Top > 0, "the equations take a logarithm or a root of what is not always positive.");
            Divisors.UnionWith(argument.Factors);
        }
        var (top, bottom) = Fraction.OverOne(argument);
        var atom = new Atom(function, exponent ?? Rational.Of(0), top[0], bottom);
        if (!Atoms.Contains(atom))
            Atoms.Add(atom);
        Require(
            States.Length + Atoms.Count <= Monomial.Variables,
            $"a proof can have {Monomial.Variables} states and functions of them, such as exp and log, in all.");
        return Fraction.Variable(States.Length + Atoms.IndexOf(atom));
    }
}
