namespace EcoEpiGpu.Kernels.Programs;

/// <summary>One thread's runners on one back end.</summary>
internal sealed class Runners(IBackend backend) : IDisposable
{
    private readonly Dictionary<KernelProgram, IKernelRunner> runners = [];

    /// <summary>Runs a trajectory for each index: writes its row of inputs, and later reads its row of outputs.</summary>
    public void Run(
        KernelProgram program, int count, Action<int, Span<double>> write, Action<int, ReadOnlySpan<double>> read,
        CancellationToken cancellation)
    {
        if (count == 0)
            return;
        int inputWidth = program.Inputs.Length, outputWidth = program.Outputs.Length;
        var inputs = new double[count * inputWidth];
        for (int k = 0; k < count; k++)
            write(k, inputs.AsSpan(k * inputWidth, inputWidth));
        if (!runners.TryGetValue(program, out var runner))
            runners[program] = runner = backend.CreateRunner(program);
        double[] outputs = runner.Run(inputs, cancellation);
        for (int k = 0; k < count; k++)
            read(k, outputs.AsSpan(k * outputWidth, outputWidth));
    }

    public void Dispose()
    {
        foreach (var runner in runners.Values)
            runner.Dispose();
    }
}
