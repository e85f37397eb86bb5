using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Four = System.Runtime.Intrinsics.Vector256<double>;

namespace EcoEpiGpu.Analysis.Verification;

/// <summary>Arithmetic on short rows, four numbers at a time on any processor, so that a proof is the same on all.</summary>
internal static class Spans
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddMultiple(Span<double> sum, double factor, ReadOnlySpan<double> terms)
    {
        if (factor == 0)
            return;
        var sums = MemoryMarshal.Cast<double, Four>(sum);
        var fours = MemoryMarshal.Cast<double, Four>(terms);
        for (int k = 0; k < sums.Length; k++)
            sums[k] += factor * fours[k];
        for (int k = 4 * sums.Length; k < sum.Length; k++)
            sum[k] += factor * terms[k];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining | MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        ReadOnlySpan<Four> left = MemoryMarshal.Cast<double, Four>(a), right = MemoryMarshal.Cast<double, Four>(b);
        var sums = Four.Zero;
        for (int k = 0; k < left.Length; k++)
            sums += left[k] * right[k];
        double sum = sums[0] + sums[1] + (sums[2] + sums[3]);
        for (int k = 4 * left.Length; k < a.Length; k++)
            sum += a[k] * b[k];
        return sum;
    }
}
