namespace EcoEpiGpu.Benchmarks.SideBySide;

/// <summary>Builds the installed tool and its peers, under <c>artifacts/benchmarks</c>.</summary>
internal sealed class Contestants
{
    private readonly string folder = Directory.CreateDirectory(Checkout.PathOf("artifacts/benchmarks")).FullName;
    private readonly Lazy<string> tool;

    public Contestants() => tool = new Lazy<string>(Install);

    public string Ecoepi => tool.Value;

    /// <summary>Debian's own Python, which is the one that sees its SciPy and Numba packages.</summary>
    public static string[] Python(string script) =>
        [Environment.GetEnvironmentVariable("PYTHON") ?? "/usr/bin/python3", Checkout.PathOf($"benchmarks/peers/{script}.py")];

    public string Scratch(string name) => Path.Combine(folder, name);

    public string Cpp(string source, string? workload = null)
    {
        string program = Scratch($"{source}-{workload}");
        string[] include = workload is null ? [] : ["-include", Checkout.PathOf($"benchmarks/peers/{workload}.hpp")];
        TimedRun.Of(0, ["g++", "-std=c++20", "-O3", "-march=native", .. include, Checkout.PathOf($"benchmarks/peers/{source}.cpp"), "-o", program]);
        return program;
    }

    private string Install()
    {
        string installed = Scratch("tool");
        TimedRun.Of(
            0, "dotnet", "publish", Checkout.PathOf("src/EcoEpiGpu.Cli"), "--use-current-runtime", "-p:PublishReadyToRun=true",
            "--artifacts-path", Scratch("build"), "-o", installed);
        return Path.Combine(installed, "EcoEpiGpu.Cli");
    }
}
