namespace EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;

/// <summary>One launch of a kernel: its blocks in turn, and within a block each warp as far as the next barrier.</summary>
internal sealed class PtxLaunch(PtxKernel kernel, byte[] parameters, DeviceMemory memory)
{
    public PtxKernel Kernel => kernel;

    public byte[] Parameters => parameters;

    public DeviceMemory Memory => memory;

    public byte[] Shared { get; } = new byte[kernel.Sizes[(int)PtxSpace.Shared]];

    /// <summary>Executed, summed over threads.</summary>
    public long Instructions { get; set; }

    /// <summary>The times that a warp's threads touched global addresses that were not side by side.</summary>
    public long ScatteredAccesses { get; set; }

    /// <summary>Runs the grid. <paramref name="warps"/> keeps register files from launch to launch of one kernel.</summary>
    public void Run(int blocks, int threadsPerBlock, List<PtxWarp> warps)
    {
        if (parameters.Length != kernel.Sizes[(int)PtxSpace.Param])
            throw new PtxException($"{kernel.Name} takes {kernel.Sizes[(int)PtxSpace.Param]} bytes of arguments, not {parameters.Length}");
        int count = (threadsPerBlock + PtxWarp.Lanes - 1) / PtxWarp.Lanes;
        while (warps.Count < count)
            warps.Add(new PtxWarp(kernel));

        for (int block = 0; block < blocks; block++)
        {
            Array.Fill(Shared, DeviceMemory.Garbage);
            for (int w = 0; w < count; w++)
                warps[w].Start(w * PtxWarp.Lanes, threadsPerBlock, block, blocks);
            for (bool waiting = true; waiting;)
            {
                waiting = false;
                for (int w = 0; w < count; w++)
                    waiting |= warps[w].RunToBarrier(this);
            }
        }
    }
}
