namespace EcoEpiGpu.Kernels.Graph;

/// <summary>What a node of the graph computes. <see cref="Scalar.Apply"/> defines each one.</summary>
internal enum Op
{
    Constant,
    Variable,

    // Arithmetic that every back end has.
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Abs,
    Sqrt,
    Floor,

    // a·b + c, a·b - c and c - a·b, each with one rounding. Only lowering makes them.
    MultiplyAdd,
    MultiplySubtract,
    MultiplyAddNegated,

    /// <summary>Shifts the low bits into the exponent field. Only lowering makes it, and never of a constant.</summary>
    IntoExponent,

    /// <summary><c>a &lt; b ? a : b</c>: with a NaN on either side, the result is <c>b</c>.</summary>
    Min,

    /// <summary><c>a &gt; b ? a : b</c>: with a NaN on either side, the result is <c>b</c>.</summary>
    Max,

    /// <summary>The unbiased exponent field of a non-negative number.</summary>
    Exponent,

    /// <summary>
    /// 1/x along straight lines between powers of two, so up to an eighth too large. It takes the bits from those of the
    /// largest power of two, and means something only where x and its inverse are normal numbers.
    /// </summary>
    RoughInverse,

    // On the 64 bits of doubles: a sum that wraps, exclusive or, a left rotation by a constant, and the top 52 as a number from 1 to 2.
    // Only lowering makes them.
    BitsAdd,
    BitsXor,
    BitsRotate,
    BitsFraction,
    Select,

    // Conditions. A comparison with NaN is false.
    True,
    False,
    Less,
    LessOrEqual,
    Equal,
    And,
    Or,
    Not,

    // Functions that are rewritten as arithmetic before they reach a back end.
    Exp,
    Log,
    Pow,
    Sin,
    Cos,
    Tanh,

    /// <summary>2 to a whole power within the range of normal numbers.</summary>
    TwoToThe,

    /// <summary>A population from its logarithm: exp, but exactly 0 below <see cref="Precision.NegligibleLog"/>.</summary>
    Population,

    // Two independent numbers from 0 to below 1, which a key and the two words of a counter decide. See Threefry.
    Random,
    SecondRandom,
}
