using System.IO.Compression;

namespace EcoEpiGpu.Benchmarks.SideBySide;

/// <summary>Builds the installed tool and its peers, under <c>artifacts/benchmarks</c>.</summary>
internal sealed class Contestants
{
    /// <summary>The commit of the last release.</summary>
    public const string ReleasedCommit = "aad11df";

    private readonly string folder = Directory.CreateDirectory(Checkout.PathOf("artifacts/benchmarks")).FullName;
    private readonly Lazy<string> tool, release;

    public Contestants() => (tool, release) = (new(() => Install(Checkout.PathOf(""), "tool")), new(InstallRelease));

    public string Ecoepi => tool.Value;

    public string Release => release.Value;

    /// <summary>By default Debian's own Python, which is the one that sees its SciPy and Numba packages.</summary>
    public static string[] Python(string script) =>
        [Environment.GetEnvironmentVariable("PYTHON") ?? "/usr/bin/python3", Checkout.PathOf($"benchmarks/peers/{script}.py")];

    public string Scratch(string name) => Path.Combine(folder, name);

    public string Cpp(string source, string? workload = null)
    {
        string program = Scratch($"{source}-{workload}");
        string[] include = workload is null ? [] : ["-include", Checkout.PathOf($"benchmarks/peers/{workload}.hpp")];
        TimedRun.Of(0,
            ["g++", "-std=c++20", "-O3", "-march=native", .. include, Checkout.PathOf($"benchmarks/peers/{source}.cpp"), "-o", program]);
        return program;
    }

    private string InstallRelease()
    {
        string archive = Scratch("release.zip"), source = Directory.CreateTempSubdirectory("ecoepi-release").FullName;
        TimedRun.Of(0, "git", "-C", Checkout.PathOf(""), "archive", "-o", archive, ReleasedCommit);
        ZipFile.ExtractToDirectory(archive, source);
        string installed = Install(source, "release");
        Directory.Delete(source, recursive: true);
        return installed;
    }

    // Under a new version, so that no cache can hold an older build of it.
    private string Install(string source, string name)
    {
        string installed = Scratch(name), feed = Scratch("feed"), version = $"0.0.0-benchmark{DateTime.UtcNow.Ticks}";
        foreach (string stale in new[] { installed, feed }.Where(Directory.Exists))
            Directory.Delete(stale, recursive: true);
        TimedRun.Of(
            0, "dotnet", "pack", Path.Combine(source, "src/EcoEpiGpu.Cli"), "-o", feed, "--artifacts-path", Scratch($"{name}-build"),
            $"-p:Version={version}", "-p:RunAnalyzers=false", "--disable-build-servers");
        TimedRun.Of(0, "dotnet", "tool", "install", "EcoEpiGpu.Cli", "--version", version, "--tool-path", installed, "--source", feed);
        return Path.Combine(installed, "ecoepi");
    }
}
