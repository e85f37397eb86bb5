using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models.Expressions;

namespace EcoEpiGpu.Tests.Kernels.Backends.Gpu;

/// <summary>Seeded expressions in every operator and function of the model language, and inputs for them.</summary>
internal sealed class RandomExpressions
{
    private const int UsesOfEach = 4;

    /// <summary>A function of more nodes than this is made of operations that are tested anyway, and is slow to compile.</summary>
    private const int LargestReused = 20;

    private static readonly string[] Operators = ["+", "-", "*", "/", "^", "<", "<=", ">", ">=", "==", "!=", "and", "or"];
    private static readonly double[] Plain = [0, 1, -1, 2, -2, 3, 0.5, -0.25, 1e-9, 1e9];
    private static readonly double[] Special = [double.NaN, double.PositiveInfinity, double.NegativeInfinity];

    private readonly Random random;
    private readonly List<Expr> pool;

    public RandomExpressions(int seed, Expr[] variables)
    {
        random = new Random(seed);
        pool = [.. variables];
        Func<Func<Expr>, Expr>[] makers =
        [
            .. Operators.Select(symbol => Maker(next => Vocabulary.Apply(symbol, next(), next()))),
            .. Vocabulary.Functions.Values.Select(f => Maker(next => f.Apply(Functions.Vector(f.FewestArguments, _ => next())))),
            next => Vocabulary.Apply("-", next()),
            next => Vocabulary.Apply("not", next()),
            next => Functions.Population(next()),
        ];
        for (int use = 0; use < UsesOfEach; use++)
        {
            random.Shuffle(makers);
            // The first use of each is on variables, so that it meets every special value.
            foreach (var make in makers)
                pool.Add(make(use == 0 ? InTurn(variables) : Operand));
            makers = Array.FindAll(makers, make => Traversal.InOrder([make(InTurn(variables))]).Count <= LargestReused);
        }

        // What ILGPU is known to get wrong: regrouped constants, a constant on the left of a comparison, and negated comparisons.
        Expr x = variables[0], y = variables[1];
        pool.AddRange([x + 1e18 - 1e18, 1e18 + x + -1e18, x - 1e18 - -1e18, 1e18 - (x + 1e18), 1e-30 * (1e-30 * x), 1e200 * (1e200 * x)]);
        Expr[] conditions = [1 < x, 1 <= x, x < 1, !(x < y) & (y < 1), !(x <= y) | (y > 1), !((x < 1) & (y < 1)) & (y > 0)];
        pool.AddRange(conditions.Select(condition => Functions.Select(condition, 1, 0)));
    }

    /// <summary>Every number that is computed on the way, operands first.</summary>
    public Expr[] Nodes => [.. Traversal.InOrder(pool).Where(node => node.Operands.Length > 0 && !node.IsCondition)];

    public double Value() => random.Next(10) switch
    {
        < 2 => Special[random.Next(Special.Length)],
        < 5 => Plain[random.Next(Plain.Length)],
        < 9 => (float)(10 * (random.NextDouble() - 0.5)),
        _ => (float)((random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-12, 12))),
    };

    private static Func<Func<Expr>, Expr> Maker(Func<Func<Expr>, Expr> make) => make;

    private static Func<Expr> InTurn(Expr[] variables)
    {
        int next = 0;
        return () => variables[next++ % variables.Length];
    }

    private Expr Operand() => random.Next(5) == 0 ? Value() : pool[random.Next(pool.Count)];
}
