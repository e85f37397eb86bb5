using EcoEpiGpu.Kernels.Backends.Gpu.Drivers;
using EcoEpiGpu.Sweeps.Devices;
using EcoEpiGpu.Sweeps.Trials;
using EcoEpiGpu.Tests.Kernels.Backends.Gpu;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Sweeps.Devices;

public class DevicesCommandTests
{
    [Fact]
    public void Each_driver_has_a_device_or_a_remedy()
    {
        var report = Ecoepi.Succeeds("devices", "--json").Json;
        string[] names = [.. report["devices"]!.AsArray().Select(device => (string)device!["name"]!)];
        string[] missing = [.. report["missing"]!.AsArray().Select(absent => (string)absent!["driver"]!)];

        Assert.Contains((string)report["auto"]!, names);
        Assert.All(["cuda", "opencl"], driver => Assert.NotEqual(names.Contains($"{driver}:0"), missing.Contains(driver)));
    }

    [SkippableFact]
    public void A_sweep_on_a_missing_driver_is_bad_input_and_writes_nothing()
    {
        Skip.If(DriverLibrary.Cuda.IsInstalled, "This machine has the driver.");
        using var scratch = new Scratch();

        var run = Ecoepi.Run("sweep", "herd", "--axis", "r=1:2:3", "--device", "cuda", "-o", scratch["map.parquet"]);

        Assert.Equal(2, run.Status);
        Assert.Contains("the NVIDIA driver is not installed", run.Error);
        Assert.Empty(Directory.GetFileSystemEntries(scratch.Folder));
    }

    [SkippableFact]
    public void The_build_log_of_an_OpenCL_driver_reaches_the_user()
    {
        using var scratch = new Scratch();
        string model = scratch.Write("decay.toml", Shorthand.Toml("x = -x", "1", "[solver]\nuntil = 1"));
        var spoilt = new Dictionary<string, string> { ["POCL_EXTRA_BUILD_FLAGS"] = "-Dgoto=no_such_word" };

        var run = Child.Run(
            [.. Child.Tool, "sweep", model, "--axis", "x=1:2:3", "--device", TestDevices.Pocl().Id, "-o", scratch["map.parquet"]], spoilt);

        Assert.Equal(1, run.Status);
        Assert.Matches(@"CL_BUILD_PROGRAM_FAILURE.*--device to cpu.*\n.*\n  error: .*no_such_word", run.Error);
    }

    [Fact]
    public void The_check_reports_agreement_and_throughput_in_each_precision()
    {
        var run = Ecoepi.Succeeds("devices", "--check", "--device", "cpu", "--seconds", "0", "--json");
        var checks = run.Json["devices"]![0]!["checks"]!.AsArray();

        Assert.Equal(["double", "single"], checks.Select(check => (string?)check!["precision"]));
        Assert.Equal(
            [(68, 68, 0), (42, 42, 0)], checks.Select(one => ((int)one!["cases"]!, (int)one["agreed"]!, (int)one["finished_on_host"]!)));
        Assert.All(checks, check => Assert.True((double)check!["cells_per_second"]! > 0));
    }

    [Fact]
    public void The_check_reports_a_device_that_does_not_open()
    {
        var broken = new Device("broken", "", 1, () => throw new IOException("no memory")) { HasDriver = true };

        var results = new DeviceTrial(1, CancellationToken.None).Run(broken);

        Assert.Equal([(0, "no memory"), (0, "no memory")], results.Select(result => (result.Agreed, result.Trouble)));
    }
}
