using EcoEpiGpu.Kernels.Graph;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Models.Expressions;

/// <summary>What the operators and functions of the expression language mean. A condition is 1 or 0; any number but 0 is true.</summary>
internal static class Vocabulary
{
    /// <summary>It is no function of its arguments' values, so a <see cref="Scope"/> gives it its meaning.</summary>
    public const string Delay = "delay";

    /// <summary>From π/4, the error of <see cref="Angle"/> falls to 0.2, 3e-3, 1e-8 and then below rounding.</summary>
    private const int AngleSteps = 4;

    public static IReadOnlyDictionary<string, Function> Functions { get; } = new Dictionary<string, Function>
    {
        ["sqrt"] = Unary(Sqrt),
        ["exp"] = Unary(Exp),
        ["log"] = Unary(Log),
        ["log10"] = Unary(x => Log(x) / Math.Log(10)),
        ["sin"] = Unary(Sin),
        ["cos"] = Unary(Cos),
        ["tan"] = Unary(x => Sin(x) / Cos(x)),
        ["tanh"] = Unary(Tanh),
        ["sinh"] = Unary(x => Tanh(x) * Cosh(x)),
        ["cosh"] = Unary(Cosh),
        ["asin"] = Unary(x => Angle(x, Sqrt((1 - x) * (1 + x)))),
        ["acos"] = Unary(x => Angle(Sqrt((1 - x) * (1 + x)), x)),
        ["atan"] = Unary(x => Angle(x, 1)),
        ["atan2"] = new(2, 2, x => Angle(x[0], x[1])),
        ["sign"] = Unary(x => Select(x > 0, 1, Select(x < 0, -1, 0))),
        ["ceil"] = Unary(x => -Floor(-x)),
        ["abs"] = Unary(Abs),
        ["floor"] = Unary(Floor),
        ["mod"] = new(2, 2, x => x[0] - (x[1] * Floor(x[0] / x[1]))),
        ["min"] = new(2, int.MaxValue, x => x.Aggregate(Min)),
        ["max"] = new(2, int.MaxValue, x => x.Aggregate(Max)),
        ["if"] = new(3, 3, x => Select(Condition(x[0]), x[1], x[2])),
    };

    public static IEnumerable<string> Names => Functions.Keys.Append(Delay);

    public static Expr Apply(string symbol, Expr a) => symbol == "-" ? -a : Number(!Condition(a));

    public static Expr Apply(string symbol, Expr a, Expr b) => symbol switch
    {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => a / b,
        "^" => Pow(a, b),
        "<" => Number(a < b),
        "<=" => Number(a <= b),
        ">" => Number(a > b),
        ">=" => Number(a >= b),
        "==" => Number(Equal(a, b)),
        "!=" => Number(!Equal(a, b)),
        "and" => Number(Condition(a) & Condition(b)),
        "or" => Number(Condition(a) | Condition(b)),
        _ => throw new ArgumentOutOfRangeException(nameof(symbol), symbol, "Not an operator."),
    };

    /// <summary>Whether other languages draw a random number by that name.</summary>
    public static bool IsRandom(string name) =>
        name is "rand" or "randn" or "rnorm" or "runif" or "random" or "normal" or "normrnd" or "ran";

    /// <summary>Whether an expression is a comparison or a logical operation, and so is 1 or 0.</summary>
    public static bool IsCondition(Expr x) =>
        x.Op == Op.Select && ((x.B == Expr.One && x.C == Expr.Zero) || (x.B == Expr.Zero && x.C == Expr.One));

    /// <summary>The condition that a number is not 0.</summary>
    public static Expr Condition(Expr x) => !IsCondition(x) ? !Equal(x, 0) : x.B == Expr.One ? x.A : !x.A;

    private static Expr Cosh(Expr x) => (Exp(x) + Exp(-x)) / 2;

    // Newton's method from the nearest axis. Each step turns an error e into e - tan(e), and the derivative converges with it.
    private static Expr Angle(Expr y, Expr x)
    {
        var side = Select(y < 0, -Math.PI, Math.PI);
        var angle = Select(Abs(y) > Abs(x), side / 2, Select(x < 0, side, 0));
        for (int step = 0; step < AngleSteps; step++)
            angle += ((y * Cos(angle)) - (x * Sin(angle))) / ((x * Cos(angle)) + (y * Sin(angle)));
        return Select(Equal(x, 0) & Equal(y, 0), 0, angle);
    }

    private static Expr Number(Expr condition) => Select(condition, 1, 0);

    private static Function Unary(Func<Expr, Expr> apply) => new(1, 1, x => apply(x[0]));

    public sealed record Function(int FewestArguments, int MostArguments, Func<Expr[], Expr> Apply);
}
