using ILGPU;
using ILGPU.Runtime;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>Fetches scattered words of a device's memory.</summary>
internal sealed class Gather(KernelLoader loader)
{
    private readonly Lock arguments = new();

    private readonly Action<AcceleratorStream, Index1D, ArrayView<int>, ArrayView<int>> launch = loader.Load(((Delegate)Fetch).Method)
        .CreateLauncherDelegate<Action<AcceleratorStream, Index1D, ArrayView<int>, ArrayView<int>>>();

    public static void Fetch(Index1D i, ArrayView<int> memory, ArrayView<int> places) => places[i] = memory[places[i]];

    /// <summary>Replaces each place by the word there. <paramref name="spare"/> is as much room on the device.</summary>
    public void Run(AcceleratorStream stream, ArrayView<int> memory, ArrayView<int> spare, Span<int> places)
    {
        spare = spare.SubView(0, places.Length);
        spare.CopyFromCPU(stream, (ReadOnlySpan<int>)places);
        lock (arguments)
            launch(stream, places.Length, memory, spare);
        stream.Synchronize();
        spare.CopyToCPU(stream, places);
    }
}
