namespace EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;

/// <summary>One launch of a kernel: its warps in turn.</summary>
internal sealed class PtxLaunch(PtxKernel kernel, byte[] parameters, DeviceMemory memory)
{
    public PtxKernel Kernel => kernel;

    public byte[] Parameters => parameters;

    public DeviceMemory Memory => memory;

    /// <summary>Executed, summed over threads.</summary>
    public long Instructions { get; set; }

    /// <summary>The times that a warp's threads touched global addresses that were not side by side.</summary>
    public long ScatteredAccesses { get; set; }

    /// <summary>Runs the grid. <paramref name="warp"/> keeps its register files from launch to launch of one kernel.</summary>
    public void Run(int blocks, int threadsPerBlock, PtxWarp warp)
    {
        if (parameters.Length != kernel.ParameterBytes)
            throw new PtxException($"{kernel.Name} takes {kernel.ParameterBytes} bytes of arguments, not {parameters.Length}");
        for (int block = 0; block < blocks; block++)
        {
            for (int first = 0; first < threadsPerBlock; first += PtxWarp.Lanes)
            {
                warp.Start(first, threadsPerBlock, block, blocks);
                warp.Run(this);
            }
        }
    }
}
