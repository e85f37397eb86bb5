namespace EcoEpiGpu.Tests.Support;

/// <summary>Files of the checkout that the tests run in.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    public static string PathOf(string relative) => Path.Combine(Root, relative);

    public static string Answer(string name) => PathOf($"tests/EcoEpiGpu.Tests/Answers/{name}");

    private static string FindRoot(string folder) =>
        File.Exists(Path.Combine(folder, "EcoEpiGpu.sln")) ? folder : FindRoot(Path.GetDirectoryName(folder)!);
}
