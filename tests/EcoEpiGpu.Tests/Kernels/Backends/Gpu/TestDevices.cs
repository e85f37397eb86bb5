using EcoEpiGpu.Kernels.Backends.Gpu.Drivers;
using EcoEpiGpu.Kernels.Backends.Simd;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Sweeps.Devices;
using EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Kernels.Backends.Gpu;

/// <summary>The devices that run GPU code where there is no GPU.</summary>
internal static class TestDevices
{
    private static OpenDevice? pocl;

    /// <summary>A machine with two simulated CUDA cards, fresh, and nothing else.</summary>
    public static Hardware WithCuda()
    {
        var driver = SimulatedCuda.Install();
        return new(new(() => CudaDriver.Survey(driver)), new(GpuSurvey.None("install OpenCL.")), () => false);
    }

    /// <summary>Executes PTX, with no help from the processor. It is <c>SimulatedCuda.Cards[0]</c>.</summary>
    public static Device Ptx() => DeviceCatalogue.Select("cuda:0", 1, WithCuda()).Single() with { HasDriver = false };

    /// <summary>
    /// OpenCL on the processor. It is opened once, since PoCL is slow to compile even the kernels that all programs share.
    /// </summary>
    public static Device Pocl()
    {
        var found = Hardware.Local.OpenCl.Value.Devices;
        int index = found.ToList().FindIndex(device => !device.IsGpu);
        SystemPackage.Require(index >= 0, "pocl-opencl-icd");
        return (pocl ??= new OpenDevice(Solve.Device($"opencl:{index}"))).Alone;
    }

    /// <summary><c>ptx</c>, <c>pocl</c>, the name of a SIMD width, or a name that <c>--device</c> takes.</summary>
    public static Device Named(string name) => name switch
    {
        "ptx" => Ptx(),
        "pocl" => Pocl(),
        _ when SimdWidth.All.FirstOrDefault(width => width.Name == name) is { } width => DeviceCatalogue.Cpu(1, width),
        _ => Solve.Device(name),
    };

    public static double[] Run(this Device device, KernelProgram program, double[] inputs)
    {
        using var backend = device.Open!();
        using var runner = backend.CreateRunner(program);
        var outputs = new double[inputs.Length / program.Inputs.Length * program.Outputs.Length];
        runner.Run(inputs, outputs, CancellationToken.None);
        return outputs;
    }
}
