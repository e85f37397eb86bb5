using System.Diagnostics;
using EcoEpiGpu.Kernels.Backends.Gpu;
using EcoEpiGpu.Kernels.Backends.Simd;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Backends.Teams;

/// <summary>
/// A program on a GPU, which has left the same bits as the processor in every slot of some of a sweep's own trajectories.
/// </summary>
/// <param name="Runner">On the GPU.</param>
/// <param name="LaneSeconds">What a round of one trajectory costs one core of the processor.</param>
internal sealed record CheckedKernel(IGpuRunner Runner, double LaneSeconds)
{
    /// <summary>More than a warp, so that the kernel runs on both a whole and a part of one.</summary>
    public const int Samples = 40;

    /// <summary>Some thousands of steps, which take a card milliseconds, and in which most trajectories meet every phase.</summary>
    private const int Rounds = 128;

    /// <exception cref="KernelFault">The GPU cannot compile or run it, or differs.</exception>
    public static CheckedKernel Of(KernelProgram program, double[][] inputs, GpuBackend gpu, SimdBackend processor)
    {
        IGpuRunner runner;
        double[][] found;
        try
        {
            found = (runner = gpu.CreateRunner(program)).Advance(inputs, Rounds);
        }
        catch (Exception e)
        {
            throw new KernelFault(e.Message, e);
        }

        using var lanes = processor.CreateRunner(program);
        foreach (var (own, expected) in found.Zip(lanes.Advance(inputs, Rounds, out _)))
        {
            foreach (var (slot, name) in program.Slots.Names.Index())
            {
                if (!own[slot].Equals(expected[slot]))
                {
                    throw new KernelFault(FormattableString.Invariant(
                        $"in the {program.Name} it computed {name} = {own[slot]}, where the processor has {expected[slot]}"));
                }
            }
        }

        // Again, since the first run has compiled.
        long began = Stopwatch.GetTimestamp();
        lanes.Advance(inputs, Rounds, out long laneRounds);
        return new(runner, Stopwatch.GetElapsedTime(began).TotalSeconds / laneRounds);
    }
}
