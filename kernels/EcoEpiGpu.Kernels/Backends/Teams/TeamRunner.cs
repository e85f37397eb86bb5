using EcoEpiGpu.Kernels.Backends.Gpu;
using EcoEpiGpu.Kernels.Backends.Simd;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Backends.Teams;

/// <summary>Takes a batch through its worker's own lanes until the GPU is ready for the rest, and takes the last few back.</summary>
internal sealed class TeamRunner(Team team, SimdRunner lanes) : IKernelRunner
{
    /// <summary>
    /// A step takes a card about as long for one trajectory as for thousands, and as long as it takes one core for this many.
    /// </summary>
    public const int Few = 64;

    /// <summary>More are taken back only if the core is this many times as quick, since a busy card soon has room again.</summary>
    private const double Advantage = 2;

    public KernelProgram Program => lanes.Program;

    /// <summary>Whether lanes take over what a launch has left. A short launch is mostly overhead, and hides the card's pace.</summary>
    public static bool Relieves(int unfinished, int rounds, double seconds, double laneSeconds) =>
        unfinished <= Few || (2 * seconds >= GpuBudget.LaunchSeconds && Advantage * laneSeconds * unfinished * rounds < seconds);

    public void Run(int count, Action<int, Span<double>> write, Action<int, ReadOnlySpan<double>> read, CancellationToken cancellation)
    {
        bool waits = team.Waits;
        if (!waits && count <= Few)
        {
            lanes.Run(count, write, read, cancellation);
            return;
        }

        var kernel = team.KernelOf(Program, () => Sample(count, write));
        int first = waits ? 0 : lanes.RunUntil(left => left > Few && kernel.IsCompleted && team.HasRoom, count, write, read, cancellation);
        if (first == count)
            return;
        var (runner, laneSeconds) = kernel.WaitAsync(cancellation).GetAwaiter().GetResult();
        void Read(int k, ReadOnlySpan<double> row) => read(first + k, row);
        using var relief = new Relief(team, count - first, laneSeconds, (indices, snapshots) =>
            lanes.Resume(snapshots, (k, row) => Read(indices[k], row), cancellation));
        runner.Run(count - first, (k, row) => write(first + k, row), Read, team.Helps ? relief : null, cancellation);
    }

    public void Dispose() => lanes.Dispose();

    private double[][] Sample(int count, Action<int, Span<double>> write)
    {
        var rows = new double[Math.Min(count, CheckedKernel.Samples)][];
        for (int k = 0; k < rows.Length; k++)
            write((int)((long)k * count / rows.Length), rows[k] = new double[Program.Inputs.Length]);
        return rows;
    }

    /// <summary>One batch's stay on the GPU.</summary>
    private sealed class Relief : IRelief, IDisposable
    {
        private readonly Team team;
        private readonly double laneSeconds;
        private readonly Action<int[], double[][]> finish;
        private int held;

        public Relief(Team team, int count, double laneSeconds, Action<int[], double[][]> finish)
        {
            (this.team, this.laneSeconds, this.finish) = (team, laneSeconds, finish);
            Hold(count);
        }

        public bool TakesOver(int unfinished, int rounds, double seconds)
        {
            bool takes = Relieves(unfinished, rounds, seconds, laneSeconds);
            Hold(takes ? 0 : unfinished);
            return takes;
        }

        public void Finish(int[] indices, double[][] snapshots) => finish(indices, snapshots);

        public void Dispose() => Hold(0);

        private void Hold(int count)
        {
            team.Hold(count - held);
            held = count;
        }
    }
}
