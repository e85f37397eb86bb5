using System.Text.RegularExpressions;
using ArchUnitNET.Domain.Dependencies;
using ArchUnitNET.Loader;
using EcoEpiGpu.Cli;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Plots;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Architecture;

/// <summary>The layers of docs/architecture.md, held against the compiled code. A public type counts with the folder of its file.</summary>
public sealed class LayerTests
{
    // "." is the project's own folder.
    private static readonly Project[] Projects =
    [
        new(typeof(Expr), "kernels", ["Graph", "Programs", "Backends", "Integrators", "Classification"]),
        new(typeof(Model), "src", ["Input", "Models", "Structure", "Verdicts", "Reference", "Storage", "Sweeps", "Analysis", "Jobs"]),
        new(typeof(MapFigure), "src", ["Style", "Drawing", "Sampling", "Charts", "Analysis", "Page", "."]),
        new(typeof(Tool), "src", ["Output", "Options", "Serving", "Commands", "."]),
    ];

    private static readonly Lazy<ArchUnitNET.Domain.Architecture> Compiled =
        new(() => new ArchLoader().LoadAssemblies([.. Projects.Select(project => project.Sample.Assembly)]).Build());

    public static TheoryData<string> Names => [.. Projects.Select(project => project.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_folder_refers_only_to_those_before_it(string name)
    {
        var project = Named(name);
        var uses = project.Uses();
        Assert.Equal(project.Layers.Order(), uses.SelectMany(use => new[] { use.From, use.To }).Select(LayerOf).Distinct().Order());
        Assert.Empty(uses.Where(use => project.Layers.IndexOf(LayerOf(use.To)) > project.Layers.IndexOf(LayerOf(use.From))).ToArray());
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void No_two_folders_lie_on_a_cycle(string name)
    {
        // A folder that uses no other is on no cycle. What is left when no more can be taken away has one.
        var uses = Named(name).Uses();
        Assert.NotEmpty(uses);
        while (uses.Select(use => use.From).ToHashSet() is var users && uses.RemoveAll(use => !users.Contains(use.To)) > 0)
            continue;
        Assert.Empty(uses);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_folder_is_a_namespace_but_for_public_types(string name) => Assert.All(Named(name).Files(), file =>
    {
        bool isPublic = file.Text.Contains("\npublic ");
        string expected = isPublic || file.Folder == "." ? name : $"{name}.{file.Folder.Replace('/', '.')}";
        Assert.True(file.Name == "Program" || file.Text.Contains($"namespace {expected};"), $"{file.Name} should be in {expected}.");
    });

    private static Project Named(string name) => Projects.Single(project => project.Name == name);

    private static string LayerOf(string folder) => folder.Split('/')[0];

    private sealed record Use(string From, string To, string User, string Used);

    private sealed record Project(System.Type Sample, string Parent, string[] Layers)
    {
        public string Name => Sample.Assembly.GetName().Name;

        public (string Folder, string Name, string Text)[] Files()
        {
            string root = Repository.PathOf($"{Parent}/{Name}");
            return
            [
                .. from path in Directory.GetFiles(root, "*.cs", SearchOption.AllDirectories)
                   let folder = Path.GetRelativePath(root, Path.GetDirectoryName(path)).Replace('\\', '/')
                   where LayerOf(folder) is not ("bin" or "obj")
                   select (folder, Path.GetFileNameWithoutExtension(path), "\n" + File.ReadAllText(path)),
            ];
        }

        /// <summary>Each use of a type by one in another folder.</summary>
        public List<Use> Uses()
        {
            var files = Files().Where(file => !file.Name.Contains('.') && file.Text.Contains($"namespace {Name};")).ToArray();
            var folders = Compiled.Value.Types
                .Where(type => type.Assembly.Name.Split(',')[0] == Name && type.FullName.StartsWith($"{Name}.", StringComparison.Ordinal))
                .ToDictionary(type => type.FullName, type => FolderOf(type.FullName[(Name.Length + 1)..].Split('+', '`')[0]));
            string FolderOf(string type) => type.LastIndexOf('.') is >= 0 and var dot ? type[..dot].Replace('.', '/')
                : files.Single(file => Regex.IsMatch(file.Text, $@"\n(public|internal) [a-z ]+ {type}\b")).Folder;

            return
            [
                .. (from type in Compiled.Value.Types
                    where folders.ContainsKey(type.FullName)
                    from dependency in type.Dependencies
                    where folders.ContainsKey(dependency.Target.FullName) && !IsOfModelSpecies(dependency)
                    let use = new Use(folders[type.FullName], folders[dependency.Target.FullName], type.Name, dependency.Target.Name)
                    where use.From != use.To
                    select use).Distinct(),
            ];
        }

        // The one member that is written in a later layer than its class.
        private static bool IsOfModelSpecies(ITypeDependency dependency) =>
            dependency is IMemberTypeDependency { Origin.Name: nameof(Model), OriginMember.Name: var member }
            && member.Contains($"get_{nameof(Model.Species)}");
    }
}
