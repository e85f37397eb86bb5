using System.Reflection;
using System.Runtime.Loader;
using EcoEpiGpu.Kernels.Backends.Gpu.Drivers;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Sweeps.Devices;
using EcoEpiGpu.Sweeps.Scheduling;

namespace EcoEpiGpu.Tests.Sweeps.Devices;

public class DeviceCatalogueTests
{
    private const string Forced = "[equations]\nx = \"sin(t) - x\"\n[initial]\nx = 1\n";

    private static readonly GpuInfo Small = new("Small", true, true, 1L << 32, 10, _ => throw new InvalidOperationException("opened"));
    private static readonly GpuInfo Large = Small with { Name = "Large", Multiprocessors = 100 };
    private static readonly GpuInfo Integrated = Small with { Multiprocessors = 96, IsIntegrated = true };
    private static readonly GpuInfo Processor = Large with { IsGpu = false };
    private static readonly GpuInfo SingleOnly = Large with { HasDouble = false };

    [Fact]
    public void Auto_takes_the_largest_gpu_and_never_opencl_on_the_processor()
    {
        static string Auto(Hardware hardware, bool single = false) =>
            Chosen(Model.Load("herd"), new() { SinglePrecision = single }, hardware);

        Assert.Equal("cuda:1", Auto(Machine([Small, Large], [Large])));
        Assert.Equal("opencl:2", Auto(Machine([], [Processor, Integrated, Small])));
        Assert.Equal("cpu", Auto(Machine([], [Processor])));
        Assert.Equal("cpu", Auto(Machine([], [SingleOnly])));
        Assert.Equal("opencl:0", Auto(Machine([], [SingleOnly]), single: true));
    }

    [Fact]
    public void Gpu_takes_every_card_once_and_never_settles_for_the_processor()
    {
        static string Gpu(Hardware hardware, bool single = false) =>
            Chosen(Model.Load("herd"), new() { Device = "gpu", SinglePrecision = single }, hardware);
        static string Refusal(Hardware hardware) => Assert.Throws<InputException>(() => Gpu(hardware)).Message;

        Assert.Equal("cuda:0 cuda:1", Gpu(Machine([Small, Large], [Small, Large])));
        Assert.Equal("opencl:2", Gpu(Machine([], [Processor, Integrated, Small, SingleOnly])));
        Assert.Equal("opencl:0 opencl:1", Gpu(Machine([], [Small, SingleOnly]), single: true));
        Assert.Matches("a GPU was asked for.*\n  cuda: install it.\n  opencl: none of its", Refusal(Machine([], [Processor])));
        Assert.Contains("Set `precision` to single", Refusal(Machine([], [SingleOnly])));

        var pair = DeviceCatalogue.Select("gpu", 16, Machine([Large, Large], []));
        Assert.Equal([(8, null), (8, null)], pair.Select(device => (device.Workers, device.Standby)));
    }

    [SkippableFact]
    public void Auto_loads_no_ILGPU_on_a_machine_without_a_gpu()
    {
        Skip.If(DriverLibrary.Cuda.IsInstalled || Hardware.Local.HasOpenClGpu(), "This machine has a GPU driver.");
        var fresh = new FreshContext();
        var select = fresh.LoadFromAssemblyName(typeof(Model).Assembly.GetName())
            .GetType(typeof(DeviceCatalogue).FullName!)!.GetMethod("Select")!;
        bool LoadsIlgpu(string name)
        {
            _ = Record.Exception(() => select.Invoke(null, [name, 1, null, true]));
            return fresh.Assemblies.Any(assembly => assembly.GetName().Name == "ILGPU");
        }

        Assert.False(LoadsIlgpu("auto"));
        Assert.Equal(DriverLibrary.OpenCl.IsInstalled, LoadsIlgpu("opencl"));
    }

    [Fact]
    public void Several_devices_are_named_with_commas() =>
        Assert.Equal(
            "cuda:0 cuda:1 cpu", Chosen(Model.Load("herd"), new() { Device = "cuda, cuda:1,cuda:0,cpu" }, Machine([Small, Large], [])));

    [Theory]
    [InlineData("cuda", "there is no cuda device: install it.")]
    [InlineData("cpu,opencl:2", "there is no opencl:2. Choose from: opencl:0 (Small), opencl:1 (Large).")]
    [InlineData("opencl:-1", "needs a device's number")]
    [InlineData("opencl:", "needs a device's number")]
    [InlineData("cudo", "Did you mean 'cuda'?")]
    [InlineData("cpu,", "unknown device ''")]
    [InlineData("opencl:1", "Set `precision` to single")]
    public void A_device_that_cannot_be_had_is_bad_input(string names, string message) => Assert.Contains(
        message,
        Assert.Throws<InputException>(() => Chosen(Model.Load("herd"), new() { Device = names }, Machine([], [Small, SingleOnly])))
            .Message);

    [Fact]
    public void A_missing_driver_says_what_to_install()
    {
        var absent = new DriverLibrary("absent", "no-such-driver");

        Assert.Contains("nvidia.com/drivers", CudaDriver.Survey(absent).Remedy);
        Assert.Contains("intel-opencl-icd", OpenClDriver.Survey(absent).Remedy);
        Assert.False(OpenClDriver.HasGpu(absent));
    }

    [Theory]
    [InlineData("auto", "[solver]\nmethod = \"rk4\"\nstep = 0.1", "cpu", 0)]
    [InlineData("cuda,cpu", "[solver]\nmethod = \"rk4\"\nstep = 0.1", "cpu", 1)]
    [InlineData("auto", "", "cuda:0", 0)]
    [InlineData("cuda", "[solver]\nuntil = 5", "cuda:0", 0)]
    public void A_gpu_that_would_stand_idle_gives_way_to_the_processor(string names, string solver, string expected, int warningCount)
    {
        var warnings = new List<string>();

        Assert.Equal(
            expected, Chosen(Model.Parse(Forced + solver), new() { Device = names, Warning = warnings.Add }, Machine([Large], [])));
        Assert.Equal(warningCount, warnings.Count);
        Assert.All(warnings, warning => Assert.Contains("depends on t", warning));
    }

    private static Hardware Machine(GpuInfo[] cuda, GpuInfo[] openCl) =>
        new(new(new GpuSurvey(cuda, "install it.")), new(new GpuSurvey(openCl, "install it.")), () => true);

    private static string Chosen(Model model, SweepOptions options, Hardware hardware)
    {
        var devices = DeviceChoice.For(ModelVariants.ForMap(model).First, options with { Hardware = hardware });
        return string.Join(' ', devices.Select(device => device.Id));
    }

    /// <summary>Loads its own copy of every assembly that is beside the tests.</summary>
    private sealed class FreshContext : AssemblyLoadContext
    {
        protected override Assembly? Load(AssemblyName name) =>
            Path.Combine(AppContext.BaseDirectory, $"{name.Name}.dll") is var path && File.Exists(path) ? LoadFromAssemblyPath(path) : null;
    }
}
