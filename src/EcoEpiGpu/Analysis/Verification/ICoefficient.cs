using System.Numerics;

namespace EcoEpiGpu.Analysis.Verification;

/// <summary>What a <see cref="Polynomial{T}"/> needs of its coefficients.</summary>
internal interface ICoefficient<T> : IAdditionOperators<T, T, T>, IMultiplyOperators<T, T, T>, IEquatable<T>
    where T : ICoefficient<T>
{
    /// <summary>Whether it is exactly 0.</summary>
    bool IsZero { get; }

    static abstract T Of(int whole);
}
