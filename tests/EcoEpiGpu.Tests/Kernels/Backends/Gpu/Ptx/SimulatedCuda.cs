using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using EcoEpiGpu.Kernels.Backends.Gpu.Drivers;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;

/// <summary>
/// A stand-in for NVIDIA's driver library, with two cards that execute PTX on the processor. The product and ILGPU's CUDA
/// accelerator run over it unchanged. The cards are shared, so tests that use them belong to <see cref="Collection"/>.
/// </summary>
internal static unsafe class SimulatedCuda
{
    public const string Collection = "Simulated CUDA";

    // The limits of compute capability 8.9.
    public const int MostThreadsPerBlock = 1024;
    private const int MostThreadsPerMultiprocessor = 1536;

    private const int CurrentVersion = 12090;
    private const int InvalidPtx = 218;
    private const int UnknownError = 999;

    /// <summary>The most that a function has, which is cuLaunchKernel.</summary>
    private const int Arguments = 11;

    private static readonly string[] Functions =
    [
        "cuInit", "cuDriverGetVersion", "cuGetErrorString", "cuDeviceGetCount", "cuDeviceGet", "cuDeviceGetName", "cuDeviceTotalMem_v2",
        "cuDeviceGetAttribute", "cuCtxCreate_v2", "cuCtxSetCurrent", "cuCtxDestroy_v2", "cuCtxGetCacheConfig", "cuCtxGetSharedMemConfig",
        "cuMemGetInfo_v2", "cuMemAlloc_v2", "cuMemFree_v2", "cuMemcpyAsync", "cuMemsetD8Async", "cuStreamCreate", "cuStreamDestroy_v2",
        "cuStreamSynchronize", "cuModuleLoadDataEx", "cuModuleGetFunction", "cuModuleUnload", "cuLaunchKernel",
    ];

    private static readonly Lazy<DriverLibrary> Built = new(Build);

    // A context is a handle to its card, and each thread has a current one.
    [ThreadStatic]
    private static nint context;

    [ThreadStatic]
    private static nint lastError;

    /// <summary>Card k has k + 1 multiprocessors.</summary>
    public static SimulatedCard[] Cards { get; private set; } = [];

    public static int InitResult { get; set; }

    /// <summary>1000 times the major version of CUDA, and 10 times the minor.</summary>
    public static int DriverVersion { get; set; }

    /// <summary>The driver, with fresh cards.</summary>
    public static DriverLibrary Install()
    {
        Skip.If(DriverLibrary.Cuda.IsInstalled, "ILGPU can use only one CUDA driver, and this machine has a real one.");
        Skip.IfNot(OperatingSystem.IsLinux(), "The simulated driver is built for Linux.");
        SystemPackage.Program("gcc", "gcc");
        (Cards, InitResult, DriverVersion) = ([new(), new()], 0, CurrentVersion);
        return Built.Value;
    }

    // ILGPU calls exported C functions, so each gets one that passes its name and arguments to Call.
    private static DriverLibrary Build()
    {
        using var scratch = new Scratch();
        string List(string type) => string.Join(", ", Enumerable.Range(0, Arguments).Select(k => $"{type}a{k}"));
        string source = scratch.Write("driver.c", "int (*call)(const char*, long*);\n" + string.Concat(Functions.Select(name =>
            $"int {name}({List("long ")}) {{ long all[] = {{ {List("")} }}; return call(\"{name}\", all); }}\n")));
        using var gcc = Process.Start("gcc", ["-shared", "-fPIC", "-o", scratch["driver.so"], source]);
        gcc.WaitForExit();
        Assert.Equal(0, gcc.ExitCode);

        var library = new DriverLibrary("cuda", scratch["driver.so"]);
        *(delegate* unmanaged<nint, nint*, int>*)library.Function("call") = &Call;
        return library;
    }

    [UnmanagedCallersOnly]
    private static int Call(nint function, nint* arguments)
    {
        try
        {
            string name = Marshal.PtrToStringUTF8(function)!;
            if (name == "cuInit")
                return InitResult;
            if (!CallDriver(name, arguments))
            {
                var card = context != 0
                    ? (SimulatedCard)GCHandle.FromIntPtr(context).Target!
                    : throw new PtxException($"{name} with no context");
                if (name is "cuStreamSynchronize" or "cuMemcpyAsync")
                    card.Blocking?.Invoke();
                lock (card)
                    CallCard(card.IsDead ? throw new PtxException("the launch timed out and was terminated") : card, name, arguments);
            }
            return 0;
        }
        catch (Exception e)
        {
            lastError = Marshal.StringToCoTaskMemUTF8(e.Message);
            if (Marshal.PtrToStringUTF8(function) != "cuModuleLoadDataEx")
                return UnknownError;

            // As with NVIDIA's, the reason is only in the log. ILGPU's options are the log's address and size.
            var options = (nint*)arguments[4];
            Encoding.ASCII.GetBytes($"ptxas error: {e.Message}\0", new Span<byte>((void*)options[0], (int)options[1]));
            lastError = Marshal.StringToCoTaskMemUTF8("a PTX JIT compilation failed");
            return InvalidPtx;
        }
    }

    private static bool CallDriver(string name, nint* a)
    {
        switch (name)
        {
            case "cuDriverGetVersion": *(int*)a[0] = DriverVersion; break;
            case "cuGetErrorString": *(nint*)a[1] = lastError; break;
            case "cuDeviceGetCount": *(int*)a[0] = Cards.Length; break;
            case "cuDeviceGet": *(int*)a[0] = (int)a[1]; break;
            case "cuDeviceGetName": Encoding.ASCII.GetBytes($"Simulated {(int)a[2]}\0", new Span<byte>((void*)a[0], (int)a[1])); break;
            case "cuDeviceTotalMem_v2": *(long*)a[0] = Cards[(int)a[1]].Bytes; break;
            case "cuDeviceGetAttribute": *(int*)a[0] = Attribute((int)a[1], (int)a[2]); break;
            case "cuCtxCreate_v2": *(nint*)a[0] = context = GCHandle.ToIntPtr(GCHandle.Alloc(Cards[(int)a[2]])); break;
            case "cuCtxSetCurrent": context = a[0]; break;
            case "cuCtxDestroy_v2": context = 0; break;
            default: return false;
        }
        return true;
    }

    private static void CallCard(SimulatedCard card, string name, nint* a)
    {
        switch (name)
        {
            case "cuCtxGetCacheConfig" or "cuCtxGetSharedMemConfig": *(int*)a[0] = 0; break;
            case "cuMemGetInfo_v2": (*(long*)a[0], *(long*)a[1]) = (card.Bytes - card.Memory.Used, card.Bytes); break;
            case "cuMemAlloc_v2": *(ulong*)a[0] = card.Allocate(a[1]); break;
            case "cuMemFree_v2": card.Memory.Free((ulong)a[0]); break;
            case "cuMemcpyAsync": card.Copy((ulong)a[0], (ulong)a[1], (int)a[2], a[3]); break;
            case "cuMemsetD8Async": card.Fill((ulong)a[0], (byte)a[1], (int)a[2], a[3]); break;
            case "cuStreamCreate": *(nint*)a[0] = card.CreateStream(flags: (int)a[1]); break;
            case "cuStreamSynchronize": card.Synchronize(a[0]); break;
            case "cuModuleLoadDataEx": *(nint*)a[0] = card.Load(Marshal.PtrToStringUTF8(a[1])!); break;
            case "cuModuleGetFunction": *(nint*)a[0] = card.Function(a[1], Marshal.PtrToStringUTF8(a[2])!); break;
            case "cuStreamDestroy_v2" or "cuModuleUnload": break;
            case "cuLaunchKernel":
                // The last argument lists a marker, the arguments' address, a marker, and the address of their size.
                var extra = (nint*)a[10];
                card.Launch(a[0], (int)a[1], (int)a[4], a[8], new Span<byte>((void*)extra[1], *(int*)extra[3]).ToArray());
                break;
            default: throw new PtxException($"{name} is not simulated");
        }
    }

    // By the numbers of CUdevice_attribute.
    private static int Attribute(int kind, int card) => kind switch
    {
        _ when Cards[card].IsDead => throw new PtxException("the GPU has fallen off the bus"),
        1 or 2 or 3 => MostThreadsPerBlock,
        4 => 64,
        5 => int.MaxValue,
        6 or 7 => ushort.MaxValue,
        8 => 48 * 1024,
        10 => PtxWarp.Lanes,
        16 or 33 => card + 1,
        17 => Cards[card].HasWatchdog ? 1 : 0,
        39 => MostThreadsPerMultiprocessor,
        75 => Cards[card].Capability.Major,
        76 => Cards[card].Capability.Minor,
        _ => 0,
    };
}
