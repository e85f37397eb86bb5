namespace EcoEpiGpu.Kernels.Programs;

/// <summary>One thread's runners on one back end.</summary>
internal sealed class Runners(IBackend backend) : IDisposable
{
    private readonly Dictionary<KernelProgram, IKernelRunner> runners = [];

    /// <summary>As <see cref="IKernelRunner.Run"/>.</summary>
    public void Run(
        KernelProgram program, int count, Action<int, Span<double>> write, Action<int, ReadOnlySpan<double>> read,
        CancellationToken cancellation)
    {
        if (count == 0)
            return;
        if (!runners.TryGetValue(program, out var runner))
            runners[program] = runner = backend.CreateRunner(program);
        runner.Run(count, write, read, cancellation);
    }

    public void Dispose()
    {
        foreach (var runner in runners.Values)
            runner.Dispose();
    }
}
