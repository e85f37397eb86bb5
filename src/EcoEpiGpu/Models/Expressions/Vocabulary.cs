using EcoEpiGpu.Kernels.Graph;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Models.Expressions;

/// <summary>What the operators and functions of the expression language mean. A condition is 1 or 0; any number but 0 is true.</summary>
internal static class Vocabulary
{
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
        ["abs"] = Unary(Abs),
        ["floor"] = Unary(Floor),
        ["mod"] = new(2, 2, x => x[0] - (x[1] * Floor(x[0] / x[1]))),
        ["min"] = new(2, int.MaxValue, x => x.Aggregate(Min)),
        ["max"] = new(2, int.MaxValue, x => x.Aggregate(Max)),
        ["if"] = new(3, 3, x => Select(Condition(x[0]), x[1], x[2])),
    };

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

    private static Expr Number(Expr condition) => Select(condition, 1, 0);

    private static Expr Condition(Expr x) =>
        x.Op == Op.Select && x.B == Expr.One && x.C == Expr.Zero ? x.A
        : x.Op == Op.Select && x.B == Expr.Zero && x.C == Expr.One ? !x.A
        : !Equal(x, 0);

    private static Function Unary(Func<Expr, Expr> apply) => new(1, 1, x => apply(x[0]));

    public sealed record Function(int FewestArguments, int MostArguments, Func<Expr[], Expr> Apply);
}
