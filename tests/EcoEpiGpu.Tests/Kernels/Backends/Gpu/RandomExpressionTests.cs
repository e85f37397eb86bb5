using EcoEpiGpu.Kernels.Backends.Simd;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Kernels.Backends.Gpu;

/// <summary>
/// A kernel puts out every node of the expressions, and each is held against the reference tape on the operands that the
/// device itself had. So the bound is a few roundings, however ill-conditioned the whole expression is.
/// </summary>
[Collection(SimulatedCuda.Collection)]
public class RandomExpressionTests
{
    private const int Rows = 1000;
    private const int Seed = 4;

    public static TheoryData<string, bool> DevicesInPrecisions =>
        Cases.Pairs(SimdWidth.All.Select(width => width.Name).Concat(["ptx", "pocl", "ilgpu-cpu"]), [true, false]);

    public static TheoryData<string> Devices => [.. SimdWidth.All.Select(width => width.Name), "ptx", "pocl", "ilgpu-cpu"];

    [SkippableTheory]
    [MemberData(nameof(Devices))]
    public void Random_numbers_are_the_generators_own(string device)
    {
        var (slots, phase, random) = (new Slots(), new Phase(Status.Fresh), new Random(Seed));
        Expr[] counters = slots.Add("counter", 3), results = slots.Add("result", 2);
        phase.Set(results, [Expr.Make(Op.Random, counters), Expr.Make(Op.SecondRandom, counters)]);
        phase.Then(Status.OutOfTime);
        double[] inputs = [.. Enumerable.Range(0, 3 * Rows).Select(_ => (double)(random.NextInt64() >> random.Next(10, 64)))];

        Assert.Equal(
            inputs.Chunk(3).SelectMany(row => Enumerable.Range(0, 2).Select(word => Threefry.Uniform(row[0], row[1], row[2], word))),
            TestDevices.Named(device).Run(new KernelProgram(slots, [phase], counters, results, Precision.Double), inputs));
    }

    [SkippableTheory]
    [MemberData(nameof(DevicesInPrecisions))]
    public void Every_operation_agrees_with_the_tape_and_has_the_processors_bits(string device, bool isDouble)
    {
        var precision = isDouble ? Precision.Double : Precision.Single;
        var slots = new Slots();
        var variables = slots.Add("x", 3);
        var random = new RandomExpressions(Seed, variables);
        Expr[] nodes = random.Nodes, results = slots.Add("result", nodes.Length);
        var phase = new Phase(Status.Fresh);
        phase.Set(results, nodes);
        phase.Then(Status.OutOfTime);
        double[] inputs = [.. Enumerable.Range(0, Rows * variables.Length).Select(_ => Round(random.Value(), precision))];

        var program = new KernelProgram(slots, [phase], variables, results, precision);

        double[] outputs = TestDevices.Named(device).Run(program, inputs);

        // A model cannot ask for these, or they fold away.
        var unused = Enum.GetValues<Op>().Except(Traversal.InOrder(nodes).Select(node => node.Op));
        Op[] fused = [Op.MultiplyAdd, Op.MultiplySubtract, Op.MultiplyAddNegated];
        Op[] ofNoise = [Op.BitsAdd, Op.BitsXor, Op.BitsRotate, Op.BitsFraction, Op.Random, Op.SecondRandom];
        Assert.Equal([.. fused, Op.IntoExponent, Op.Exponent, Op.RoughInverse, Op.True, Op.False, Op.TwoToThe], unused.Except(ofNoise));
        Assert.Equal(TestDevices.Named("cpu").Run(program, inputs), outputs);
        var columns = variables.Concat(nodes).Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        double Found(Expr node, int row) => node.IsConstant ? Round(node.Value, precision)
            : columns[node] is var column && column < variables.Length ? inputs[(row * variables.Length) + column]
            : outputs[(row * nodes.Length) + column - variables.Length];

        var faults = new List<string>();
        foreach (var node in nodes)
        {
            Expr[] operands = [.. node.Operands.SelectMany(Numbers)],
                stand = Functions.Vector(operands.Length, k => Expr.Variable($"operand {k}"));
            int next = 0;
            Expr Rebuild(Expr part) =>
                part == node || part.IsCondition ? Expr.Make(part.Op, [.. part.Operands.Select(Rebuild)]) : stand[next++];
            var tape = new Tape(stand, [Rebuild(node)]);
            for (int row = 0; row < Rows; row++)
            {
                double[] x = Array.ConvertAll(operands, operand => Found(operand, row));
                double expected = Round(tape.Evaluate(x)[0], precision), found = Found(node, row);
                if (!expected.Equals(found) && !IsExcused(node, x, expected, found, precision))
                    faults.Add($"{node.Op}({string.Join(", ", x)}) is {expected}, not {found}");
            }
        }
        Assert.True(faults.Count == 0, string.Join('\n', faults.Distinct().Take(20)));
    }

    // The numbers that a condition is made of.
    private static IEnumerable<Expr> Numbers(Expr node) => node.IsCondition ? node.Operands.SelectMany(Numbers) : [node];

    private static double Round(double x, Precision precision) => precision.IsDouble ? x : (float)x;

    // The bounds that the lowered functions state. An operation that is not listed must be exact.
    private static bool IsExcused(Expr node, double[] x, double expected, double found, Precision precision)
    {
        double epsilon = precision.Epsilon, size = Math.Abs(expected), tiny = Math.ScaleB(1, 1 - precision.MaxExponent);
        bool Within(double error) => double.IsFinite(expected) && Math.Abs(expected - found) <= error + tiny;
        return node.Op switch
        {
            // A product and a sum may be fused, with one rounding.
            Op.Add or Op.Subtract when node.Operands.Any(operand => operand.Op == Op.Multiply) =>
                Within(epsilon * (Math.Abs(x[0]) + Math.Abs(x[1]))),
            // It may be a product with the reciprocal, which a divisor at the very end of the range does not have.
            Op.Divide => Within(2 * epsilon * size)
                || (x[1] != 0 && double.IsFinite(x[1]) && Math.Abs(Math.Log(Math.Abs(x[1]))) > -Math.Log(tiny)),
            Op.Exp or Op.Log or Op.Tanh => Within(4 * epsilon * size),
            Op.Pow => Within(4 * epsilon * size * (1 + Math.Abs(Math.Log(size + tiny)))) || (x[0] == 0 && found == -expected),
            Op.Sin or Op.Cos => Math.Abs(found) <= 1 + (4 * epsilon) && Within(4 * epsilon * (Math.Abs(x[0]) < 1e3 ? 1 : Math.Abs(x[0]))),
            Op.Population => x[0] < precision.NegligibleLog ? found == 0
                : x[0] > (precision.MaxExponent - 1) * Math.Log(2) ? found > 0.1 / tiny
                : Within(((precision.IsDouble ? 1e-13 : 5e-7) + (epsilon * Math.Abs(x[0]))) * size),
            _ => false,
        };
    }
}
