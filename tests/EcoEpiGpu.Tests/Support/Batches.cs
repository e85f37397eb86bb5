using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Tests.Support;

internal static class Batches
{
    /// <summary>One row of inputs in, and one row of outputs out, for each trajectory.</summary>
    public static void Run(
        this IKernelRunner runner, ReadOnlyMemory<double> inputs, Memory<double> outputs, CancellationToken cancellation) =>
        runner.Run(
            inputs.Length / runner.Program.Inputs.Length,
            (k, row) => inputs.Span.Slice(k * row.Length, row.Length).CopyTo(row),
            (k, row) => row.CopyTo(outputs.Span[(k * row.Length)..]),
            cancellation);
}
