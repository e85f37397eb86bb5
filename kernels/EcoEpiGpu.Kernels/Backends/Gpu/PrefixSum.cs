using ILGPU;
using ILGPU.Algorithms;
using ILGPU.Algorithms.ScanReduceOperations;
using ILGPU.Runtime;
using Widener = System.Action<ILGPU.Runtime.AcceleratorStream, ILGPU.Index1D, ILGPU.ArrayView<int>, ILGPU.ArrayView<int>, int>;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>
/// Running sums on the device, by ILGPU.Algorithms. On OpenCL its scan needs work-group functions, which version 3.0 made
/// optional and PoCL lacks, so there it is Hillis and Steele's scan, which needs nothing.
/// </summary>
internal sealed class PrefixSum
{
    /// <summary>The terms that a launch of the portable scan adds. Five launches then cover a million.</summary>
    private const int Radix = 16;

    private readonly Scan<int, Stride1D.Dense, Stride1D.Dense>? scan;
    private readonly Widener? widen;

    public PrefixSum(Accelerator accelerator)
    {
        if (accelerator.AcceleratorType == AcceleratorType.OpenCL)
            widen = GpuKernel.Load<Widener>(accelerator, ((Delegate)Widen).Method);
        else
            scan = accelerator.CreateScan<int, Stride1D.Dense, Stride1D.Dense, AddInt32>(ScanKind.Inclusive);
    }

    /// <summary>May overwrite both lists, and returns the one that holds the sums.</summary>
    public ArrayView<int> Inclusive(AcceleratorStream stream, ArrayView<int> terms, ArrayView<int> spare, ArrayView<int> scratch)
    {
        if (scan is not null)
        {
            scan(stream, terms, spare, scratch);
            return spare;
        }
        for (long width = 1; width < terms.Length; width *= Radix)
        {
            widen!(stream, terms.IntLength, terms, spare, (int)width);
            (terms, spare) = (spare, terms);
        }
        return terms;
    }

    // From sums of the last `width` terms to sums of Radix times as many.
    internal static void Widen(Index1D i, ArrayView<int> narrow, ArrayView<int> wide, int width)
    {
        int sum = 0;
        for (int k = 0, at = i; k < Radix && at >= 0; k++, at -= width)
            sum += narrow[at];
        wide[i] = sum;
    }
}
