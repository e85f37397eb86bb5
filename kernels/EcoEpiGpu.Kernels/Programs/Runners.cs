namespace EcoEpiGpu.Kernels.Programs;

/// <summary>One thread's runners on one back end.</summary>
internal sealed class Runners(IBackend backend) : IDisposable
{
    private readonly Dictionary<KernelProgram, IKernelRunner> runners = [];
    private double[] inputBuffer = [];
    private double[] outputBuffer = [];

    /// <summary>
    /// Runs a trajectory for each index: writes its whole row of inputs, and later reads its row of outputs. The rows are reused,
    /// so neither callback may start another run.
    /// </summary>
    public void Run(
        KernelProgram program, int count, Action<int, Span<double>> write, Action<int, ReadOnlySpan<double>> read,
        CancellationToken cancellation)
    {
        if (count == 0)
            return;
        int inputWidth = program.Inputs.Length, outputWidth = program.Outputs.Length;
        Memory<double> inputs = Reserve(ref inputBuffer, count * inputWidth), outputs = Reserve(ref outputBuffer, count * outputWidth);
        for (int k = 0; k < count; k++)
            write(k, inputBuffer.AsSpan(k * inputWidth, inputWidth));
        if (!runners.TryGetValue(program, out var runner))
            runners[program] = runner = backend.CreateRunner(program);
        runner.Run(inputs, outputs, cancellation);
        for (int k = 0; k < count; k++)
            read(k, outputBuffer.AsSpan(k * outputWidth, outputWidth));
    }

    public void Dispose()
    {
        foreach (var runner in runners.Values)
            runner.Dispose();
    }

    // Arrays this large are freed only by a full collection, which stops every worker.
    private static Memory<double> Reserve(ref double[] buffer, int length)
    {
        if (buffer.Length < length)
            buffer = new double[length];
        return buffer.AsMemory(0, length);
    }
}
