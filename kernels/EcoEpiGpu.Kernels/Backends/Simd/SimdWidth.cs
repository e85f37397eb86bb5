using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace EcoEpiGpu.Kernels.Backends.Simd;

/// <summary>A family of vector instructions.</summary>
/// <param name="Name">As users know it.</param>
/// <param name="Bytes">The size of a vector.</param>
/// <param name="Functions">The static class with its operations.</param>
/// <param name="Vector">Its generic vector type.</param>
/// <param name="IsNative">Whether this processor has it. The others still run, in software.</param>
internal sealed record SimdWidth(string Name, int Bytes, Type Functions, Type Vector, bool IsNative)
{
    /// <summary>Widest first. Vector512.IsHardwareAccelerated is false on some processors where 512 bits are still fastest.</summary>
    public static IReadOnlyList<SimdWidth> All { get; } =
    [
        new("AVX-512", 64, typeof(Vector512), typeof(Vector512<>), Avx512F.IsSupported),
        new("AVX2", 32, typeof(Vector256), typeof(Vector256<>), Avx2.IsSupported),
        new("128-bit vectors", 16, typeof(Vector128), typeof(Vector128<>), true),
    ];

    public static SimdWidth Best { get; } = All.First(width => width.IsNative);

    /// <summary>x86 has 16 until AVX-512; ARM has 32.</summary>
    public static int Registers => X86Base.IsSupported && !Avx512F.IsSupported ? 16 : 32;
}
