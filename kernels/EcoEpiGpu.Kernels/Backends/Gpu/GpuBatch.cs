using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using EcoEpiGpu.Kernels.Programs;
using ILGPU;
using ILGPU.Runtime;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>
/// Trajectories in a stream's memory, a column to each, and the list of those that are unfinished. The host keeps that list, so dropping
/// the finished takes no kernel, which would wait behind those of other workers.
/// </summary>
internal sealed class GpuBatch<T>
    where T : unmanaged, INumber<T>
{
    /// <summary>What a status is until a thread has written it.</summary>
    private const int Untouched = -1;

    private const int Warp = GpuBudget.Warp;

    private readonly GpuBackend gpu;
    private readonly GpuStream stream;
    private readonly SlotLayout layout;
    private readonly int count, stride;
    private readonly ArrayView<int> words, lists;
    private readonly ArrayView<T> slots;
    private readonly int[] columns;
    private int left;

    public GpuBatch(GpuBackend gpu, GpuStream stream, SlotLayout layout, int count)
    {
        (this.gpu, this.stream, this.layout, this.count) = (gpu, stream, layout, count);
        (columns, left, stride) = ([.. Enumerable.Range(0, count)], count, (count + Warp - 1) / Warp * Warp);
        int ofSlots = stride * layout.Program.SnapshotSize * WordsPerNumber;
        words = stream.Reserve(ofSlots + ((long)stride * ListWords(layout)));
        slots = words.SubView(0, ofSlots).Cast<T>();
        lists = words.SubView(ofSlots, words.IntLength - ofSlots);
    }

    /// <summary>Their columns, in order, so that neighbouring threads still touch neighbouring addresses.</summary>
    public ReadOnlySpan<int> Unfinished => columns.AsSpan(0, left);

    private static int WordsPerNumber => Unsafe.SizeOf<T>() / sizeof(int);

    /// <summary>How many trajectories fit a stream's memory.</summary>
    public static int Capacity(SlotLayout layout, GpuBudget budget) =>
        budget.Trajectories(sizeof(int) * (((long)layout.Program.SnapshotSize * WordsPerNumber) + ListWords(layout)));

    // A warp of trajectories at a time. The rows are far apart, and would push one another out of the cache.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(int first, Action<int, Span<double>> write)
    {
        int[] rows = layout.InputRows;
        var staging = stream.Staging<T>(Math.Max(layout.InputRowCount, layout.OutputRowCount) * stride)[..(layout.InputRowCount * stride)];
        var tile = new double[Warp * rows.Length];
        for (int column = 0; column < count; column += Warp)
        {
            int width = Math.Min(Warp, count - column);
            for (int c = 0; c < width; c++)
                write(first + column + c, tile.AsSpan(c * rows.Length, rows.Length));
            for (int r = 0; r < rows.Length; r++)
            {
                var row = staging.Slice((rows[r] * stride) + column, width);
                for (int c = 0; c < row.Length; c++)
                    row[c] = T.CreateTruncating(tile[(c * rows.Length) + r]);
            }
        }

        // All of it, since ILGPU's OpenCL clears the wrong place in a view that does not begin its buffer.
        slots.MemSetToZero(stream.Queue);
        slots.SubView(0, staging.Length).CopyFromCPU(stream.Queue, (ReadOnlySpan<T>)staging);
    }

    /// <summary>Takes the unfinished through that many rounds, and drops those that finish.</summary>
    /// <exception cref="InvalidOperationException">The device has not run them all.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Launch(GpuPhase<T>[] round, int rounds)
    {
        var both = stream.Staging<int>(2 * left);
        var statuses = both[left..];
        Unfinished.CopyTo(both);
        statuses.Fill(Untouched);
        lists.SubView(0, both.Length).CopyFromCPU(stream.Queue, (ReadOnlySpan<int>)both);
        using (gpu.Use.Kernels.Run())
        {
            for (int made = 0; made < rounds; made += round[0].Part.IsWhole ? rounds : 1)
            {
                foreach (var phase in round)
                    phase.Launch(stream.Queue, slots, stride, lists.SubView(0, left), lists.SubView(left, left), rounds);
            }

            // The copy waits too, but CUDA's does so inside the driver, where it may spin.
            stream.Queue.Synchronize();
        }
        lists.SubView(left, left).CopyToCPU(stream.Queue, statuses);
        if (statuses.Count(Untouched) is > 0 and var untouched)
            throw new InvalidOperationException($"its {layout.Program.Name} left {untouched} of {left} trajectories untouched");
        left = 0;
        for (int k = 0; k < statuses.Length; k++)
        {
            if (statuses[k] < (int)Status.Idle)
                columns[left++] = columns[k];
        }
    }

    /// <summary>Has the outputs of those that are finished read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(int first, Action<int, ReadOnlySpan<double>> read)
    {
        int[] rows = layout.OutputRows;
        var staging = stream.Staging<T>(layout.OutputRowCount * stride);
        slots.SubView(layout.FirstOutputRow * stride, staging.Length).CopyToCPU(stream.Queue, staging);
        var tile = new double[Warp * rows.Length];
        for (int column = 0, skipped = 0; column < count; column += Warp)
        {
            int width = Math.Min(Warp, count - column);
            for (int r = 0; r < rows.Length; r++)
            {
                var row = staging.Slice((rows[r] * stride) + column, width);
                for (int c = 0; c < row.Length; c++)
                    tile[(c * rows.Length) + r] = double.CreateTruncating(row[c]);
            }
            for (int c = 0; c < width; c++)
            {
                if (skipped < left && columns[skipped] == column + c)
                    skipped++;
                else
                    read(first + column + c, tile.AsSpan(c * rows.Length, rows.Length));
            }
        }
    }

    public double[][] Snapshots(int[] chosen)
    {
        int size = layout.Program.SnapshotSize;
        var fetched = new int[chosen.Length * size * WordsPerNumber];
        for (int k = 0, at = 0; k < chosen.Length; k++)
        {
            for (int number = 0; number < size; number++)
            {
                for (int word = 0; word < WordsPerNumber; word++)
                    fetched[at++] = (layout.PlaceOf(number, chosen[k], stride) * WordsPerNumber) + word;
            }
        }
        for (int at = 0; at < fetched.Length; at += lists.IntLength)
            gpu.Gather.Run(stream.Queue, words, lists, fetched.AsSpan(at, Math.Min(lists.IntLength, fetched.Length - at)));
        return [.. MemoryMarshal.Cast<int, T>(fetched).ToArray().Select(double.CreateTruncating).Chunk(size)];
    }

    // For each trajectory: its column and its status, and the room to gather one snapshot in every warp.
    private static int ListWords(SlotLayout layout) => 2 + (layout.Program.SnapshotSize * WordsPerNumber / Warp);
}
