using System.Numerics;
using EcoEpiGpu.Kernels.Programs;
using ILGPU;
using ILGPU.Runtime;

namespace EcoEpiGpu.Kernels.Gpu;

/// <summary>Runs a batch on an accelerator, launching each round for the trajectories that are still unfinished.</summary>
internal sealed class GpuRunner<T>(Accelerator accelerator, KernelProgram program, Kernel[] round) : IKernelRunner
    where T : unmanaged, INumber<T>
{
    private readonly AcceleratorStream stream = accelerator.CreateStream();

    private readonly Action<AcceleratorStream, Index1D, ArrayView<T>, ArrayView<int>, int>[] launchers =
        [.. round.Select(kernel => kernel.CreateLauncherDelegate<Action<AcceleratorStream, Index1D, ArrayView<T>, ArrayView<int>, int>>())];

    public double[] Run(double[] inputs, CancellationToken cancellation)
    {
        int count = inputs.Length / program.Inputs.Length;
        var host = new T[program.Slots.Count * count];
        for (int k = 0; k < inputs.Length; k++)
            host[(program.Inputs[k % program.Inputs.Length] * count) + (k / program.Inputs.Length)] = T.CreateTruncating(inputs[k]);

        using var slots = accelerator.Allocate1D(stream, host);
        using var indices = accelerator.Allocate1D<int>(count);
        var status = new T[count];
        for (int[] unfinished = [.. Enumerable.Range(0, count)]; unfinished.Length > 0;)
        {
            cancellation.ThrowIfCancellationRequested();
            indices.View.SubView(0, unfinished.Length).CopyFromCPU(stream, unfinished);
            foreach (var launch in launchers)
                launch(stream, unfinished.Length, slots.View, indices.View, count);
            slots.View.SubView(0, count).CopyToCPU(stream, status);
            unfinished = Array.FindAll(unfinished, i => double.CreateTruncating(status[i]) < (double)Status.Idle);
        }
        slots.View.CopyToCPU(stream, host);

        var outputs = new double[program.Outputs.Length * count];
        for (int k = 0; k < outputs.Length; k++)
            outputs[k] = double.CreateTruncating(host[(program.Outputs[k % program.Outputs.Length] * count) + (k / program.Outputs.Length)]);
        return outputs;
    }

    public void Dispose() => stream.Dispose();
}
