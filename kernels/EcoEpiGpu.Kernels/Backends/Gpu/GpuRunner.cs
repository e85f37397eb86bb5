using System.Diagnostics;
using System.Numerics;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>
/// Runs a batch on a GPU: inputs up, launches for the trajectories that are unfinished, outputs down. A batch has a stream to itself, so
/// its transfers and its thread's work on the host overlap the launches of others.
/// </summary>
/// <param name="gpu">Where.</param>
/// <param name="layout">Of the program.</param>
/// <param name="round">One kernel for whole rounds, or one for each phase of a round.</param>
internal sealed class GpuRunner<T>(GpuBackend gpu, SlotLayout layout, GpuPhase<T>[] round) : IGpuRunner
    where T : unmanaged, INumber<T>
{
    /// <summary>The snapshots that are on the host at once hold about this many numbers.</summary>
    private const int SnapshotNumbers = 1 << 22;

    private readonly int mostTrajectories = GpuBatch<T>.Capacity(layout, gpu.Budget);

    public KernelProgram Program => layout.Program;

    public void Run(int count, Action<int, Span<double>> write, Action<int, ReadOnlySpan<double>> read, CancellationToken cancellation) =>
        Run(count, write, read, null, cancellation);

    public void Run(
        int count, Action<int, Span<double>> write, Action<int, ReadOnlySpan<double>> read, IRelief? relief, CancellationToken cancellation)
    {
        gpu.Use.Add(trajectories: count);
        InParts(count, write, (batch, first) =>
        {
            Launch(batch, long.MaxValue, relief, cancellation);
            batch.Read(first, read);
            gpu.Use.Add(handedOver: batch.Unfinished.Length);
            foreach (int[] columns in batch.Unfinished.ToArray().Chunk(Math.Max(1, SnapshotNumbers / Program.SnapshotSize)))
                relief!.Finish(Array.ConvertAll(columns, column => first + column), batch.Snapshots(columns));
        });
    }

    public double[][] Advance(double[][] inputs, int rounds)
    {
        List<double[]> snapshots = [];
        InParts(inputs.Length, (k, row) => inputs[k].CopyTo(row), (batch, _) =>
        {
            int[] all = batch.Unfinished.ToArray();
            Launch(batch, rounds, null, CancellationToken.None);
            snapshots.AddRange(batch.Snapshots(all));
        });
        return [.. snapshots];
    }

    // The kernels and the streams are the back end's.
    public void Dispose()
    {
    }

    private void InParts(int count, Action<int, Span<double>> write, Action<GpuBatch<T>, int> run) => gpu.WithStream(stream =>
    {
        for (int first = 0, length; first < count; first += length)
        {
            length = Math.Min(count - first, mostTrajectories);
            var batch = new GpuBatch<T>(gpu, stream, layout, length);
            batch.Write(first, write);
            run(batch, first);
        }
    });

    private void Launch(GpuBatch<T> batch, long roundsLeft, IRelief? relief, CancellationToken cancellation)
    {
        int rounds = round[0].Part.IsWhole ? gpu.Budget.Repeats(round[0].Part, batch.Unfinished.Length) : 1;
        while (batch.Unfinished.Length > 0 && roundsLeft > 0)
        {
            cancellation.ThrowIfCancellationRequested();
            rounds = (int)Math.Min(rounds, roundsLeft);
            long began = Stopwatch.GetTimestamp();
            double launched = batch.Unfinished.Length;
            batch.Launch(round, rounds);
            double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
            if (relief?.TakesOver(batch.Unfinished.Length, rounds, seconds) == true)
                return;
            (roundsLeft, rounds) = (roundsLeft - rounds, GpuBudget.NextRounds(rounds, seconds, 1 - (batch.Unfinished.Length / launched)));
        }
    }
}
