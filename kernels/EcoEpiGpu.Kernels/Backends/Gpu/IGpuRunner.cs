using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>A program on a GPU, whose trajectories can be taken off it between two rounds. Threads may share it.</summary>
internal interface IGpuRunner : IKernelRunner
{
    /// <summary>As <see cref="IKernelRunner.Run"/>, but those that the relief takes over are left to it to read.</summary>
    void Run(
        int count, Action<int, Span<double>> write, Action<int, ReadOnlySpan<double>> read, IRelief? relief,
        CancellationToken cancellation);

    /// <summary>The snapshots of trajectories with these rows of inputs, after that many rounds.</summary>
    double[][] Advance(double[][] inputs, int rounds);
}

/// <summary>Finishes trajectories in a GPU's place.</summary>
internal interface IRelief
{
    /// <summary>Asked after every launch, with how many of its trajectories are left, and the rounds and the time that it took.</summary>
    bool TakesOver(int unfinished, int rounds, double seconds);

    void Finish(int[] indices, double[][] snapshots);
}
