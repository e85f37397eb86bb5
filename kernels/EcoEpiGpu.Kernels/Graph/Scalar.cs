using System.Runtime.CompilerServices;

namespace EcoEpiGpu.Kernels.Graph;

/// <summary>The meaning of each operation, in plain double arithmetic. A condition is 1 or 0.</summary>
internal static class Scalar
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Apply(Op op, double a, double b, double c) => op switch
    {
        Op.Add => a + b,
        Op.Subtract => a - b,
        Op.Multiply => a * b,
        Op.Divide => a / b,
        Op.Negate => -a,
        Op.Abs => Math.Abs(a),
        Op.Sqrt => Math.Sqrt(a),
        Op.Floor => Math.Floor(a),
        Op.MultiplyAdd => Math.FusedMultiplyAdd(a, b, c),
        Op.MultiplySubtract => Math.FusedMultiplyAdd(a, b, -c),
        Op.MultiplyAddNegated => Math.FusedMultiplyAdd(-a, b, c),
        Op.IntoExponent => BitConverter.Int64BitsToDouble(BitConverter.DoubleToInt64Bits(a) << 52),
        Op.Min => a < b ? a : b,
        Op.Max => a > b ? a : b,
        Op.TwoToThe => Math.ScaleB(1, (int)a),
        Op.Exponent => ((BitConverter.DoubleToInt64Bits(a) >> 52) & 0x7FF) - 1023,
        Op.RoughInverse => BitConverter.UInt64BitsToDouble((2046UL << 52) - BitConverter.DoubleToUInt64Bits(a)),
        Op.Select => a != 0 ? b : c,
        Op.Less => a < b ? 1 : 0,
        Op.LessOrEqual => a <= b ? 1 : 0,
        Op.Equal => a == b ? 1 : 0,
        Op.And => a != 0 && b != 0 ? 1 : 0,
        Op.Or => a != 0 || b != 0 ? 1 : 0,
        Op.Not => a == 0 ? 1 : 0,
        Op.Exp => Math.Exp(a),
        Op.Log => Math.Log(a),
        Op.Pow => Math.Pow(a, b),
        Op.Sin => Math.Sin(a),
        Op.Cos => Math.Cos(a),
        Op.Tanh => Math.Tanh(a),
        Op.Population => a < Precision.Double.NegligibleLog ? 0 : Math.Exp(a),
        Op.Random or Op.SecondRandom => Threefry.Uniform(a, b, c, op == Op.Random ? 0 : 1),
        _ => throw new ArgumentOutOfRangeException(nameof(op), op, "A leaf has no operands to apply it to."),
    };
}
