namespace EcoEpiGpu.Kernels.Graph.Symbolic;

/// <summary>
/// Interval arithmetic (Moore, 1966): every value that an operation can give, and perhaps more. Ends are rounded as any other
/// number is, so an interval of one point gives what <see cref="Scalar"/> does. A condition is 0, 1 or either.
/// </summary>
internal sealed record Bounds(double Low, double High)
{
    public static Bounds Any { get; } = new(double.NegativeInfinity, double.PositiveInfinity);

    public static Bounds NonNegative { get; } = new(0, double.PositiveInfinity);

    public bool IsPoint => Low == High;

    public static Bounds Apply(Op op, Bounds a, Bounds b, Bounds c) => op switch
    {
        Op.Select => a.Low > 0 ? b : a.High == 0 ? c : Between(Math.Min(b.Low, c.Low), Math.Max(b.High, c.High)),
        Op.Add or Op.Min or Op.Max => Between(Scalar.Apply(op, a.Low, b.Low, 0), Scalar.Apply(op, a.High, b.High, 0)),
        Op.And or Op.Or => new(Scalar.Apply(op, a.Low, b.Low, 0), Scalar.Apply(op, a.High, b.High, 0)),
        Op.Subtract => Between(a.Low - b.High, a.High - b.Low),
        Op.Multiply => Corners(a, b, (x, y) => x == 0 || y == 0 ? 0 : x * y),
        Op.Divide => b.Low < 0 && b.High >= 0 ? Any : Corners(a, b, (x, y) => x == 0 || double.IsInfinity(y) ? 0 : x / (y + 0.0)),
        Op.Negate => new(-a.High, -a.Low),
        Op.Abs => a.Size,
        Op.Sqrt or Op.Log => Rising(op, new(Math.Max(a.Low, 0), Math.Max(a.High, 0))),
        Op.Floor or Op.Exp or Op.Tanh or Op.Population => Rising(op, a),
        Op.Pow => a.Low >= 0 ? Corners(a, b, Math.Pow) : b.IsPoint && b.Low % 2 == 0 ? Corners(a.Size, b, Math.Pow) : Any,
        Op.Sin => Wave(op, a, crest: Math.PI / 2),
        Op.Cos => Wave(op, a, crest: 0),
        Op.Less or Op.LessOrEqual => new(Scalar.Apply(op, a.High, b.Low, 0), Scalar.Apply(op, a.Low, b.High, 0)),
        Op.Equal => new(a.IsPoint && a == b ? 1 : 0, a.High < b.Low || b.High < a.Low ? 0 : 1),
        Op.Not => new(1 - a.High, 1 - a.Low),
        _ => Any,
    };

    /// <summary>Of the absolute value.</summary>
    public Bounds Size => new(Math.Max(0, Math.Max(Low, -High)), Math.Max(-Low, High));

    private static Bounds Between(double low, double high) =>
        new(double.IsNaN(low) ? double.NegativeInfinity : low, double.IsNaN(high) ? double.PositiveInfinity : high);

    private static Bounds Rising(Op op, Bounds a) => Between(Scalar.Apply(op, a.Low, 0, 0), Scalar.Apply(op, a.High, 0, 0));

    private static Bounds Corners(Bounds a, Bounds b, Func<double, double, double> f)
    {
        double p = f(a.Low, b.Low), q = f(a.Low, b.High), r = f(a.High, b.Low), s = f(a.High, b.High);
        return Between(Math.Min(Math.Min(p, q), Math.Min(r, s)), Math.Max(Math.Max(p, q), Math.Max(r, s)));
    }

    private static Bounds Wave(Op op, Bounds a, double crest)
    {
        bool Passes(double phase) =>
            !(a.High - a.Low < Math.Tau) || Math.Floor((a.High - phase) / Math.Tau) > Math.Floor((a.Low - phase) / Math.Tau);
        double first = Scalar.Apply(op, a.Low, 0, 0), last = Scalar.Apply(op, a.High, 0, 0);
        return new(Passes(crest + Math.PI) ? -1 : Math.Min(first, last), Passes(crest) ? 1 : Math.Max(first, last));
    }
}
