using EcoEpiGpu.Kernels.Programs;
using ILGPU;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>The device's side of <see cref="Compaction{T}"/>.</summary>
internal static class CompactionKernels
{
    public static void Number(Index1D i, ArrayView<int> list) => list[i] = i;

    public static void MarkDouble(Index1D i, ArrayView<double> statuses, ArrayView<int> list, ArrayView<int> marks) =>
        marks[i] = IsUnfinished((int)statuses[list[i]]);

    public static void MarkSingle(Index1D i, ArrayView<float> statuses, ArrayView<int> list, ArrayView<int> marks) =>
        marks[i] = IsUnfinished((int)statuses[list[i]]);

    public static void Scatter(Index1D i, ArrayView<int> sums, ArrayView<int> list, ArrayView<int> next)
    {
        int before = i.X > 0 ? sums[i.X - 1] : 0;
        if (sums[i] > before)
            next[before] = list[i];
    }

    private static int IsUnfinished(int status) => ILGPU.Util.Utilities.Select(status < (int)Status.Idle, 1, 0);
}
