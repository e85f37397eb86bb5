using System.IO.Compression;
using System.Reflection.PortableExecutable;
using System.Text.Json.Nodes;
using EcoEpiGpu.Tests.Docs;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Packaging;

/// <summary>Packages built once, apart from the outputs that the other tests are running, under a version that no cache can hold.</summary>
public sealed class Feed : IDisposable
{
    private readonly Scratch scratch = new();

    public Feed()
    {
        string[] options = ["-o", Folder, "--artifacts-path", scratch["build"], $"-p:Version={Version}", "-p:RunAnalyzers=false"];
        // The solution's other projects are not packed, and need not be built.
        string[] projects = [@"kernels\\EcoEpiGpu.Kernels", @"src\\EcoEpiGpu", @"src\\EcoEpiGpu.Plots", @"src\\EcoEpiGpu.Cli"];
        string listed = string.Join(',', projects.Select(project => $"\"{project}\\\\{project.Split('\\')[^1]}.csproj\""));
        string solution = JsonValue.Create(Repository.PathOf("EcoEpiGpu.sln")).ToJsonString();
        string filter = scratch.Write("packages.slnf", $$$"""{"solution":{"path":{{{solution}}},"projects":[{{{listed}}}]}}""");
        Child.Succeeds(Repository.Root, "dotnet", ["pack", filter, .. options]);
    }

    public string Version { get; } = $"0.0.0-test{DateTime.UtcNow.Ticks}";

    public string Folder => scratch["feed"];

    public void Dispose() => scratch.Dispose();
}

[Trait("Tier", "Slow")]
public class PackageTests(Feed feed) : IClassFixture<Feed>
{
    [Fact]
    public void The_installed_tool_is_precompiled_and_makes_a_map()
    {
        using var home = new Scratch();
        Child.Succeeds(
            home.Folder, "dotnet", "tool", "install", "EcoEpiGpu.Cli", "--version", feed.Version, "--tool-path", "tool", "--source",
            feed.Folder);
        Child.Succeeds(home.Folder, home["tool/ecoepi"], "new", "-o", "mine.toml");
        string printed = Child.Succeeds(
            home.Folder, home["tool/ecoepi"], "sweep", "mine.toml", "--axis", "K=0.2:6:8", "--axis", "m=0.2:0.9:8");

        Assert.Contains("cycle", printed);
        Assert.True(File.Exists(home["map.parquet"]) && File.Exists(home["map.png"]));
        using var library = new PEReader(
            File.OpenRead(Directory.GetFiles(home["tool"], "EcoEpiGpu.dll", SearchOption.AllDirectories).Single()));
        Assert.NotEqual(0, library.PEHeaders.CorHeader!.ManagedNativeHeaderDirectory.Size);
        Assert.Single(Directory.GetFiles(home["tool"], "libSkiaSharp.*", SearchOption.AllDirectories));
    }

    [Theory]
    [InlineData("win-x64")]
    [InlineData("osx")]
    [InlineData("linux-arm64")]
    public void The_portable_tool_has_the_native_library_of_each_platform(string platform)
    {
        using var package = ZipFile.OpenRead(Path.Combine(feed.Folder, $"EcoEpiGpu.Cli.any.{feed.Version}.nupkg"));
        Assert.Single(package.Entries, entry => entry.FullName.Contains($"runtimes/{platform}/native/libSkiaSharp"));
    }

    [Fact]
    public void The_program_in_the_docs_builds_against_the_library_package_and_runs()
    {
        using var home = new Scratch();
        home.Write("Program.cs", string.Concat(
            Page.Blocks("docs/library.md").Where(block => block.Language == "csharp").Select(block => block.Text)));
        // Our packages unpack into the scratch folder. Their dependencies come from the user's cache, which the build has filled.
        string cache = Child.Succeeds(home.Folder, "dotnet", "nuget", "locals", "global-packages", "--list", "--force-english-output");
        home.Write("Program.csproj", $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <OutputType>Exe</OutputType>
                <TargetFramework>net10.0</TargetFramework>
                <ImplicitUsings>enable</ImplicitUsings>
                <RestoreAdditionalProjectSources>{feed.Folder}</RestoreAdditionalProjectSources>
                <RestorePackagesPath>{home["packages"]}</RestorePackagesPath>
                <RestoreAdditionalProjectFallbackFolders>{cache.Split(": ", 2)[1].Trim()}</RestoreAdditionalProjectFallbackFolders>
              </PropertyGroup>
              <ItemGroup>
                <PackageReference Include="EcoEpiGpu" Version="{feed.Version}" />
              </ItemGroup>
            </Project>
            """);
        string printed = Child.Succeeds(home.Folder, "dotnet", "run");
        Assert.All(["LimitCycle", "saddle", "hopf at r = ", "total index", "The lead is"], words => Assert.Contains(words, printed));
        Assert.True(File.Exists(home["map.parquet"]));
    }
}
