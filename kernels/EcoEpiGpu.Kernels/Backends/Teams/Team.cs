using System.Collections.Concurrent;
using EcoEpiGpu.Kernels.Backends.Gpu;
using EcoEpiGpu.Kernels.Backends.Simd;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Backends.Teams;

/// <summary>How much of a GPU's work the processor may do.</summary>
internal enum Help
{
    /// <summary>None. It only checks each kernel.</summary>
    None,

    /// <summary>
    /// As <see cref="Always"/>, once the GPU has run something. So a GPU that was asked for is used, and its faults show.
    /// </summary>
    AfterFirstLaunch,

    /// <summary>It works while a kernel compiles or the GPU is full, and takes the few that would leave the GPU nearly empty.</summary>
    Always,
}

/// <summary>
/// A GPU and the processor's vectors as one back end. They give the same bits, so a trajectory may run on either, or move from one to the
/// other between two rounds. Each kernel is compiled on a thread of its own when first wanted, and checked before it is trusted.
/// </summary>
/// <param name="gpu">The team's own.</param>
/// <param name="processor">Shared with others.</param>
/// <param name="help">What the processor does.</param>
/// <param name="roundsSingleExactly">If not, programs in single precision are left to the GPU, unchecked.</param>
internal sealed class Team(GpuBackend gpu, SimdBackend processor, Help help, bool roundsSingleExactly) : IBackend
{
    /// <summary>
    /// A multiprocessor runs about 256 of these kernels' threads at once. Several times as many keep it busy while their workers transfer.
    /// </summary>
    private const int Fill = 2048;

    private readonly ConcurrentDictionary<KernelProgram, Lazy<Task<CheckedKernel>>> kernels = [];
    private long held;

    public GpuBackend Gpu => gpu;

    public bool Helps => help != Help.None;

    /// <summary>Whether a batch must wait for its kernel, and begin on the GPU.</summary>
    public bool Waits => help == Help.None || (help == Help.AfterFirstLaunch && gpu.Use.Trajectories == 0);

    public bool HasRoom => Interlocked.Read(ref held) < (long)Fill * gpu.Multiprocessors;

    public IKernelRunner CreateRunner(KernelProgram program) =>
        program.Precision.IsDouble || roundsSingleExactly
            ? new TeamRunner(this, processor.CreateRunner(program))
            : gpu.CreateRunner(program);

    /// <summary>Counts trajectories onto the GPU, or off it.</summary>
    public void Hold(int count) => Interlocked.Add(ref held, count);

    /// <summary>The first to ask for a program gives the rows of inputs that it is checked on.</summary>
    public Task<CheckedKernel> KernelOf(KernelProgram program, Func<double[][]> sample) => kernels.GetOrAdd(program, _ => new(() =>
    {
        double[][] inputs = sample();
        return Task.Factory.StartNew(
            () => CheckedKernel.Of(program, inputs, gpu, processor), default, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    })).Value;

    // A finished sweep does not wait for a kernel that it no longer needs.
    public void Dispose() => Task.WhenAll(kernels.Values.Where(kernel => kernel.IsValueCreated).Select(kernel => kernel.Value))
        .ContinueWith(_ => gpu.Dispose(), default, TaskContinuationOptions.ExecuteSynchronously, TaskScheduler.Default);
}
