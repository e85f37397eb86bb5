namespace EcoEpiGpu.Benchmarks;

/// <summary>Files of the checkout that the benchmarks run in. The GPU kit has those that it needs, in the same places.</summary>
internal static class Checkout
{
    private static readonly string Root = FindRoot(AppContext.BaseDirectory);

    public static string PathOf(string relative) => Path.Combine(Root, relative);

    public static string Workload(string name) => PathOf($"benchmarks/workloads/{name}.toml");

    private static string FindRoot(string? folder) =>
        folder is null ? throw new InvalidOperationException("Run the benchmarks from a checkout.")
        : Directory.Exists(Path.Combine(folder, "benchmarks/workloads")) ? folder
        : FindRoot(Path.GetDirectoryName(folder));
}
