using System.Numerics;

namespace EcoEpiGpu.Kernels.Graph;

/// <summary>
/// Threefry-2x64-20 (Salmon, Moraes, Dror and Shaw, 2011). Its output is a function of a key and a counter, so a random number depends on
/// nothing that came before it. Here the words of both are the bits of doubles, and the key's second word is 0.
/// </summary>
internal static class Threefry
{
    public const int Rounds = 20, RoundsPerKey = 4;
    public const ulong Parity = 0x1BD11BDAA9FC1A22;

    public static int[] Rotations { get; } = [16, 42, 12, 31, 16, 32, 24, 21];

    /// <summary>From the top 52 bits of one of the two words.</summary>
    public static double Uniform(double key, double first, double second, int word)
    {
        var (x, y) = Encrypt(
            BitConverter.DoubleToUInt64Bits(key), BitConverter.DoubleToUInt64Bits(first), BitConverter.DoubleToUInt64Bits(second));
        return Math.ScaleB((word == 0 ? x : y) >> 12, -52);
    }

    public static (ulong, ulong) Encrypt(ulong key, ulong x, ulong y)
    {
        ReadOnlySpan<ulong> keys = [key, 0, key ^ Parity];
        x += key;
        for (int round = 1; round <= Rounds; round++)
        {
            x += y;
            y = BitOperations.RotateLeft(y, Rotations[(round - 1) % Rotations.Length]) ^ x;
            if (round % RoundsPerKey == 0 && round / RoundsPerKey is var s)
                (x, y) = (x + keys[s % 3], y + keys[(s + 1) % 3] + (ulong)s);
        }
        return (x, y);
    }

    /// <summary><see cref="Uniform(double, double, double, int)"/>, as the operations that a back end has.</summary>
    public static Expr Uniform(Expr key, Expr x, Expr y, int word)
    {
        static Expr Bits(ulong bits) => BitConverter.UInt64BitsToDouble(bits);
        static Expr Add(Expr a, Expr b) => a == Expr.Zero ? b : b == Expr.Zero ? a : Expr.Make(Op.BitsAdd, a, b);
        Expr[] keys = [key, 0, Expr.Make(Op.BitsXor, key, Bits(Parity))];
        x = Add(x, key);
        for (int round = 1; round <= Rounds; round++)
        {
            x = Add(x, y);
            y = Expr.Make(Op.BitsXor, Expr.Make(Op.BitsRotate, y, Rotations[(round - 1) % Rotations.Length]), x);
            if (round % RoundsPerKey == 0 && round / RoundsPerKey is var s)
                (x, y) = (Add(x, keys[s % 3]), Add(y, Add(keys[(s + 1) % 3], Bits((ulong)s))));
        }
        return Expr.Make(Op.BitsFraction, word == 0 ? x : y) - 1;
    }
}
