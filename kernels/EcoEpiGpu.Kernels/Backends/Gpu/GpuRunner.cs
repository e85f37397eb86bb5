using System.Numerics;
using System.Runtime.CompilerServices;
using EcoEpiGpu.Kernels.Programs;
using ILGPU;
using ILGPU.Runtime;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>
/// Runs a batch on an accelerator: inputs up, rounds for the trajectories that are unfinished, outputs down. It has a stream
/// of its own, so its transfers and its thread's work on the host overlap the launches of other runners.
/// </summary>
internal sealed class GpuRunner<T>(
    Accelerator accelerator, SlotLayout layout, GpuPhase<T>[] parts, Compaction<T> compaction, GpuBudget budget)
    : IKernelRunner
    where T : unmanaged, INumber<T>
{
    private readonly AcceleratorStream stream = accelerator.CreateStream();
    private readonly int mostTrajectories = budget.Trajectories(GpuBuffers<T>.BytesPerTrajectory(layout.RowCount));
    private GpuBuffers<T>? buffers;
    private T[] staging = [];

    public KernelProgram Program => layout.Program;

    public void Run(int count, Action<int, Span<double>> write, Action<int, ReadOnlySpan<double>> read, CancellationToken cancellation) =>
        DriverErrors.Explained(() =>
        {
            accelerator.Bind();
            for (int first = 0, length; first < count; first += length)
            {
                length = Math.Min(count - first, mostTrajectories);
                int stride = (length + GpuBudget.Warp - 1) / GpuBudget.Warp * GpuBudget.Warp;
                var memory = Reserve(stride);
                Stage(first, length, stride, write);
                memory.Slots.SubView(0, layout.FirstWorkRow * stride).MemSetToZero(stream);
                Transferred(memory.Slots, 0, layout.InputRowCount, stride)
                    .CopyFromCPU(stream, (ReadOnlySpan<T>)Staged(layout.InputRowCount, stride));
                Finish(memory, length, stride, cancellation);
                Transferred(memory.Slots, layout.FirstOutputRow, layout.OutputRowCount, stride)
                    .CopyToCPU(stream, Staged(layout.OutputRowCount, stride));
                Unstage(first, length, stride, read);
            }
        });

    public void Dispose() => DriverErrors.Release(buffers, stream);

    private GpuBuffers<T> Reserve(int stride)
    {
        if (buffers?.Capacity >= stride)
            return buffers;
        buffers?.Dispose();
        buffers = null;
        int capacity = Math.Min(mostTrajectories, (int)BitOperations.RoundUpToPowerOf2((uint)stride));
        staging = new T[capacity * Math.Max(layout.InputRowCount, layout.OutputRowCount)];
        return buffers = new GpuBuffers<T>(accelerator, layout.RowCount, capacity);
    }

    private static ArrayView<T> Transferred(ArrayView<T> slots, int firstRow, int rows, int stride) =>
        slots.SubView(firstRow * stride, rows * stride);

    private Span<T> Staged(int rows, int stride) => staging.AsSpan(0, rows * stride);

    // A warp of trajectories at a time. The rows are far apart, and would push one another out of the cache.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Stage(int first, int count, int stride, Action<int, Span<double>> write)
    {
        int[] rows = layout.InputRows;
        var tile = new double[GpuBudget.Warp * rows.Length];
        for (int column = 0; column < count; column += GpuBudget.Warp)
        {
            int columns = Math.Min(GpuBudget.Warp, count - column);
            for (int c = 0; c < columns; c++)
                write(first + column + c, tile.AsSpan(c * rows.Length, rows.Length));
            for (int r = 0; r < rows.Length; r++)
            {
                var row = staging.AsSpan((rows[r] * stride) + column, columns);
                for (int c = 0; c < row.Length; c++)
                    row[c] = T.CreateTruncating(tile[(c * rows.Length) + r]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Unstage(int first, int count, int stride, Action<int, ReadOnlySpan<double>> read)
    {
        int[] rows = layout.OutputRows;
        var tile = new double[GpuBudget.Warp * rows.Length];
        for (int column = 0; column < count; column += GpuBudget.Warp)
        {
            int columns = Math.Min(GpuBudget.Warp, count - column);
            for (int r = 0; r < rows.Length; r++)
            {
                var row = staging.AsSpan((rows[r] * stride) + column, columns);
                for (int c = 0; c < row.Length; c++)
                    tile[(c * rows.Length) + r] = double.CreateTruncating(row[c]);
            }
            for (int c = 0; c < columns; c++)
                read(first + column + c, tile.AsSpan(c * rows.Length, rows.Length));
        }
    }

    private void Finish(GpuBuffers<T> memory, int count, int stride, CancellationToken cancellation)
    {
        var statuses = memory.Slots.SubView(layout.RowOf(Slots.Status) * stride, stride);
        long queued = 0;

        // Windows sends queued launches to the GPU together, and its watchdog times them together.
        void MakeRoom(long operations)
        {
            if (queued + operations > budget.Operations)
            {
                stream.Synchronize();
                queued = 0;
            }
            cancellation.ThrowIfCancellationRequested();
            queued += operations;
        }

        for (var unfinished = compaction.ListAll(stream, memory, count); unfinished.IsValid; queued = 0)
        {
            foreach (var part in parts)
                part.Launch(stream, memory.Slots, stride, unfinished, MakeRoom);
            unfinished = compaction.Compact(stream, memory, statuses, unfinished.IntLength);
        }
    }
}
