namespace EcoEpiGpu.Kernels.Graph;

/// <summary>The functions of the graph, for <c>using static</c>.</summary>
internal static class Functions
{
    public static Expr Abs(Expr x) => Expr.Make(Op.Abs, x);

    public static Expr Sqrt(Expr x) => Expr.Make(Op.Sqrt, x);

    public static Expr Floor(Expr x) => Expr.Make(Op.Floor, x);

    public static Expr Min(Expr a, Expr b) => Expr.Make(Op.Min, a, b);

    public static Expr Max(Expr a, Expr b) => Expr.Make(Op.Max, a, b);

    /// <summary>NaN becomes <paramref name="low"/>.</summary>
    public static Expr Clamp(Expr x, Expr low, Expr high) => Min(Max(x, low), high);

    public static Expr TwoToThe(Expr whole) => Expr.Make(Op.TwoToThe, whole);

    public static Expr Exponent(Expr x) => Expr.Make(Op.Exponent, x);

    /// <summary>
    /// 1/x for numbers that only steer, at a fraction of a division's cost. It is up to 12.5% too large, and after one or two of Newton's
    /// steps r(2 - xr), up to 1.6% or 0.025% too small.
    /// </summary>
    public static Expr RoughInverse(Expr x, int newtonSteps = 0) =>
        Enumerable.Range(0, newtonSteps).Aggregate(Expr.Make(Op.RoughInverse, x), (r, _) => r * (2 - (x * r)));

    public static Expr Select(Expr condition, Expr then, Expr otherwise) => Expr.Make(Op.Select, condition, then, otherwise);

    public static Expr Equal(Expr a, Expr b) => Expr.Make(Op.Equal, a, b);

    public static Expr Exp(Expr x) => Expr.Make(Op.Exp, x);

    public static Expr Log(Expr x) => Expr.Make(Op.Log, x);

    public static Expr Pow(Expr x, Expr power) => Expr.Make(Op.Pow, x, power);

    public static Expr Sin(Expr x) => Expr.Make(Op.Sin, x);

    public static Expr Cos(Expr x) => Expr.Make(Op.Cos, x);

    public static Expr Tanh(Expr x) => Expr.Make(Op.Tanh, x);

    public static Expr Population(Expr logarithm) => Expr.Make(Op.Population, logarithm);

    public static Expr Sum(IEnumerable<Expr> terms) => terms.Aggregate(Expr.Zero, (sum, term) => sum + term);

    public static Expr Dot(Expr[] u, Expr[] v) => Sum(u.Zip(v, (x, y) => x * y));

    public static Expr All(IEnumerable<Expr> conditions) => conditions.Aggregate(Expr.True, (all, next) => all & next);

    public static Expr Any(IEnumerable<Expr> conditions) => conditions.Aggregate(Expr.False, (any, next) => any | next);

    /// <summary>The largest of some non-negative numbers; 0 of none.</summary>
    public static Expr Largest(IEnumerable<Expr> sizes) => sizes.Where(s => s != Expr.Zero).DefaultIfEmpty(Expr.Zero).Aggregate(Max);

    public static Expr[] Vector(int length, Func<int, Expr> element) => [.. Enumerable.Range(0, length).Select(element)];

    public static Expr[][] Matrix(int size, Func<int, int, Expr> element) =>
        [.. Enumerable.Range(0, size).Select(i => Vector(size, j => element(i, j)))];
}
