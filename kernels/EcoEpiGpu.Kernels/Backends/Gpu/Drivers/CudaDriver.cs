using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using EcoEpiGpu.Kernels.Backends.Gpu.Compiling;
using ILGPU.Runtime.Cuda;

namespace EcoEpiGpu.Kernels.Backends.Gpu.Drivers;

/// <summary>Finds and opens NVIDIA GPUs.</summary>
internal static partial class CudaDriver
{
    /// <summary>The most that CUDA allows. By default it has 8, and workers that share one wait for each other.</summary>
    public const int Queues = 32;

    // Results of cuInit.
    private const int Success = 0;
    private const int NoDevice = 100;
    private const int DriverMismatch = 803;

    private const string NoGpu =
        "the NVIDIA driver sees no GPU. Check 'nvidia-smi' and CUDA_VISIBLE_DEVICES. In a container or a cluster job, ask for a GPU.";

    /// <summary>ILGPU is loaded only if the driver starts and has a device.</summary>
    public static unsafe GpuSurvey Survey(DriverLibrary library)
    {
        if (!library.IsInstalled)
        {
            return GpuSurvey.None(
                "the NVIDIA driver is not installed. Get it from nvidia.com/drivers, or with 'ubuntu-drivers install' on Ubuntu "
                + "or 'apt-get install nvidia-driver' on Debian. The CUDA toolkit is not needed.");
        }
        AskForQueues();
        return ((delegate* unmanaged<uint, int>)library.Function("cuInit"))(0) switch
        {
            Success => Describe(),
            NoDevice => GpuSurvey.None(NoGpu),
            DriverMismatch => GpuSurvey.None(
                "the NVIDIA driver's library and kernel module differ in version. Restart the machine, or install the driver again."),
            int error => GpuSurvey.None(
                $"the NVIDIA driver did not start (CUDA error {error}). Check 'nvidia-smi', or install the driver again."),
        };
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static GpuSurvey Describe()
    {
        CudaDevice[] cards = [.. CudaDevice.GetDevices(_ => true).Cast<CudaDevice>()];
        GpuInfo[] usable =
        [
            .. from card in cards
               where card.InstructionSet.HasValue
               select new GpuInfo(card.Name, true, true, card.MemorySize, card.NumMultiprocessors, workers => Open(card, workers))
               {
                   RoundsSingleExactly = true,
               },
        ];
        return usable.Length > 0 ? new GpuSurvey(usable) : GpuSurvey.None(cards.Length > 0 ? TooOld(cards[0]) : WhyNoneIsListed());
    }

    // A card has no instruction set only if the driver predates all that ILGPU writes for it.
    private static string TooOld(CudaDevice card)
    {
        var target = ((CudaCapabilityContext)card.Capabilities).TargetArchitecture;
        CudaAccelerator.TryGetInstructionSet(target, card.DriverVersion, out var needed, out _);
        return $"the NVIDIA driver is too old: it has CUDA {card.DriverVersion}, and {card.Name} needs {needed}. Install a current driver.";
    }

    // ILGPU swallows whatever goes wrong while it lists the cards.
    private static string WhyNoneIsListed()
    {
        var driver = CudaAPI.CurrentAPI;
        if (driver.GetDeviceCount(out int count) == CudaError.CUDA_SUCCESS && count == 0)
            return NoGpu;
        try
        {
            CudaException.ThrowIfFailed(driver.GetDeviceComputeCapability(out int major, out int minor, device: 0));
            return CudaDevice.TryGetArchitecture(major, minor, out _)
                ? "the NVIDIA driver started, but could not describe its GPU. Check 'nvidia-smi'."
                : $"the NVIDIA GPU has compute capability {major}.{minor}, and 3.0 is needed. Set `device` to cpu.";
        }
        catch (CudaException e)
        {
            return $"the NVIDIA driver started, but could not describe its GPU ({e.Message}). Check 'nvidia-smi'.";
        }
    }

    // A worker that waits for the GPU sleeps, so that its core is free for another's work on the host.
    private static GpuBackend Open(CudaDevice device, int workers) => GpuBackend.Open(
        new Ptx(device.Architecture!.Value, device.InstructionSet!.Value),
        context => device.CreateCudaAccelerator(context, CudaAcceleratorFlags.ScheduleBlockingSync), workers);

    // The driver reads the C library's environment, of which the runtime has only a copy outside Windows.
    private static void AskForQueues()
    {
        const string Name = "CUDA_DEVICE_MAX_CONNECTIONS";
        if (Environment.GetEnvironmentVariable(Name) is not null)
            return;
        Environment.SetEnvironmentVariable(Name, $"{Queues}");
        if (!OperatingSystem.IsWindows())
            _ = SetEnv(Name, $"{Queues}", overwrites: 0);
    }

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetEnv(string name, string value, int overwrites);
}
