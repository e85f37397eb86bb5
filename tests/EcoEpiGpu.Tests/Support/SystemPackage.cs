namespace EcoEpiGpu.Tests.Support;

/// <summary>A test that needs a missing system package is skipped for users, and fails under CI. Use with <c>[SkippableFact]</c>.</summary>
internal static class SystemPackage
{
    public static void Require(bool present, string package) => Prerequisite.Require(present, $"the system package {package}");

    /// <summary>The full path of a program on PATH.</summary>
    public static string Program(string name, string package)
    {
        string? path = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, name))
            .FirstOrDefault(File.Exists);
        Require(path is not null, package);
        return path!;
    }
}
