namespace EcoEpiGpu.Kernels.Graph;

/// <summary>The floating-point format that a kernel computes in.</summary>
/// <param name="Bytes">The size of a number.</param>
/// <param name="MantissaBits">The stored bits of the significand.</param>
/// <param name="MaxExponent">The largest binary exponent, which is also the exponent's bias.</param>
internal sealed record Precision(int Bytes, int MantissaBits, int MaxExponent)
{
    public static Precision Double { get; } = new(8, 52, 1023);

    public static Precision Single { get; } = new(4, 23, 127);

    public bool IsDouble => Bytes == 8;

    public Type Type => IsDouble ? typeof(double) : typeof(float);

    public double Epsilon => Math.ScaleB(1, -MantissaBits);

    /// <summary>Adding this to a small whole number leaves that number in the low bits.</summary>
    public double Shifter => Math.ScaleB(1, MantissaBits);

    /// <summary>
    /// A population whose logarithm is below this acts on nothing. Its square is still a normal number,
    /// which keeps the slow denormal range out of the hot loop.
    /// </summary>
    public double NegligibleLog => IsDouble ? -345 : -43;
}
