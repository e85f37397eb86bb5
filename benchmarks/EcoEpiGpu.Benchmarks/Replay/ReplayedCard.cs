using EcoEpiGpu.Kernels.Backends.Gpu;
using EcoEpiGpu.Kernels.Backends.Teams;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Benchmarks.Replay;

/// <summary>Counts what an H100 would be asked to do for one worker, under the product's own rules for launches and for relief.</summary>
internal sealed class ReplayedCard : IBackend
{
    private const int Multiprocessors = 132, WarpsAtOnce = 8 * Multiprocessors;

    /// <summary>An estimate, by which a lone step of five states takes about 3 µs. It decides only how long launches are.</summary>
    private const double OperationSeconds = 2e-9;

    private readonly GpuBudget budget = new(Multiprocessors, freeBytes: 78L << 30, workers: 16, hasWatchdog: false);
    private long issued, useful;

    public long Launches { get; private set; }

    /// <summary>The trajectories that the processor ended a pass for, or ran whole.</summary>
    public long Relieved { get; private set; }

    /// <summary>The share of threads that had work, over all the operations of all warps.</summary>
    public double Efficiency => (double)useful / issued / GpuBudget.Warp;

    public IKernelRunner CreateRunner(KernelProgram program) => new Runner(this, program);

    public void Dispose()
    {
    }

    private sealed class Runner(ReplayedCard card, KernelProgram program) : IKernelRunner
    {
        private readonly Warp warp = new(program);

        public KernelProgram Program => program;

        public void Run(int count, Action<int, Span<double>> write, Action<int, ReadOnlySpan<double>> read, CancellationToken cancellation)
        {
            int[] open = [.. Enumerable.Range(0, count)];
            double[][] snapshots = Array.ConvertAll(open, k => Start(k, write));
            int rounds = card.budget.Repeats(new(0, warp.FullRound, 0), count);
            for (bool isRelieved = count <= TeamRunner.Few; open.Length > 0;)
            {
                var work = Launch(snapshots, isRelieved ? int.MaxValue : rounds);
                double launched = open.Length;
                foreach (var (k, ended) in open.Zip(snapshots).Where(one => !Warp.IsUnfinished(one.Second[0])))
                    read(k, Array.ConvertAll(program.Outputs, slot => ended[slot]));
                open = [.. open.Where((_, place) => Warp.IsUnfinished(snapshots[place][0]))];
                snapshots = Array.FindAll(snapshots, snapshot => Warp.IsUnfinished(snapshot[0]));
                if (isRelieved)
                {
                    card.Relieved += (long)launched;
                    return;
                }

                long issued = work.Sum(one => one.Issued);
                (card.Launches, card.issued, card.useful) =
                    (card.Launches + 1, card.issued + issued, card.useful + work.Sum(one => one.Useful));
                double seconds = OperationSeconds * Math.Max(work.Max(one => one.Issued), issued / WarpsAtOnce);
                isRelieved = TeamRunner.Relieves(open.Length, rounds, seconds, OperationSeconds * warp.FullRound / TeamRunner.Few);
                rounds = GpuBudget.NextRounds(rounds, seconds, 1 - (open.Length / launched));
            }
        }

        public void Dispose() => warp.Dispose();

        private double[] Start(int index, Action<int, Span<double>> write)
        {
            double[] inputs = new double[program.Inputs.Length], snapshot = new double[program.SnapshotSize];
            write(index, inputs);
            foreach (var (slot, value) in program.Inputs.Zip(inputs))
                snapshot[slot] = value;
            return snapshot;
        }

        private List<(long Issued, long Useful)> Launch(double[][] snapshots, int rounds)
        {
            List<(long, long)> work = [];
            for (int first = 0; first < snapshots.Length; first += GpuBudget.Warp)
                work.Add(warp.Run(snapshots.AsSpan(first, Math.Min(GpuBudget.Warp, snapshots.Length - first)), rounds));
            return work;
        }
    }
}
