using System.Numerics;
using EcoEpiGpu.Kernels.Gpu.Drivers;
using EcoEpiGpu.Kernels.Programs;
using ILGPU;
using ILGPU.Runtime;

namespace EcoEpiGpu.Kernels.Gpu;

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

    public void Run(ReadOnlyMemory<double> inputs, Memory<double> outputs, CancellationToken cancellation) => DriverErrors.Explained(() =>
    {
        accelerator.Bind();
        int inputWidth = layout.InputRows.Length, outputWidth = layout.OutputRows.Length, total = inputs.Length / inputWidth;
        for (int first = 0, count; first < total; first += count)
        {
            count = Math.Min(total - first, mostTrajectories);
            int stride = (count + GpuBudget.Warp - 1) / GpuBudget.Warp * GpuBudget.Warp;
            var memory = Reserve(stride);
            Upload(inputs.Span.Slice(first * inputWidth, count * inputWidth), memory.Slots, stride);
            Finish(memory, count, stride, cancellation);
            Download(memory.Slots, stride, outputs.Span.Slice(first * outputWidth, count * outputWidth));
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

    private void Upload(ReadOnlySpan<double> inputs, ArrayView<T> slots, int stride)
    {
        int[] rows = layout.InputRows;
        for (int at = 0, column = 0; at < inputs.Length; column++)
        {
            foreach (int row in rows)
                staging[(row * stride) + column] = T.CreateTruncating(inputs[at++]);
        }
        int length = layout.InputRowCount * stride;
        slots.SubView(0, layout.RowCount * stride).MemSetToZero(stream);
        slots.SubView(0, length).CopyFromCPU(stream, (ReadOnlySpan<T>)staging.AsSpan(0, length));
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

    private void Download(ArrayView<T> slots, int stride, Span<double> outputs)
    {
        int length = layout.OutputRowCount * stride;
        slots.SubView(layout.FirstOutputRow * stride, length).CopyToCPU(stream, staging.AsSpan(0, length));
        int[] rows = layout.OutputRows;
        for (int at = 0, column = 0; at < outputs.Length; column++)
        {
            foreach (int row in rows)
                outputs[at++] = double.CreateTruncating(staging[(row * stride) + column]);
        }
    }
}
