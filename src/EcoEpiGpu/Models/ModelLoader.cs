using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Models.Indices;
using EcoEpiGpu.Models.Sbml;
using EcoEpiGpu.Models.Toml;
using EcoEpiGpu.Models.Xpp;

namespace EcoEpiGpu.Models;

/// <summary>Finds a model by path or built-in name, and merges in the files that it starts from.</summary>
internal static class ModelLoader
{
    public static ModelFile Load(string pathOrName) => Longhand.Of(Load(pathOrName, "", null, []));

    /// <summary>Reads TOML text. A <c>model =</c> path in it is relative to the current folder.</summary>
    public static ModelFile Parse(string text, string source) => Longhand.Of(Merge(TomlReader.Read(text, source), "", []));

    /// <summary>A built-in model, even where a file has its name.</summary>
    public static ModelFile BuiltIn(string name) => Parse(BuiltInModels.Text(name), name);

    private static ModelFile Load(string pathOrName, string folder, Location? namedAt, List<string> visited)
    {
        if (string.IsNullOrWhiteSpace(pathOrName) || pathOrName.Contains('\0'))
            throw new InputException("expected the path of a model file, or the name of a built-in model.", namedAt);
        // A file written on Windows may name its base with backslashes.
        string path = Path.Combine(folder, namedAt is null ? pathOrName : pathOrName.Replace('\\', '/'));
        if (!File.Exists(path))
        {
            return BuiltInModels.Names.Contains(pathOrName)
                ? Merge(TomlReader.Read(BuiltInModels.Text(pathOrName), pathOrName), folder, visited)
                : throw new InputException(NotFound(pathOrName, path), namedAt);
        }
        if (visited.Contains(Path.GetFullPath(path)))
            throw new InputException($"{path} starts from itself.", namedAt);
        if (visited.Count >= Limits.BaseFiles)
            throw new InputException($"more than {Limits.BaseFiles} files start from one another.", namedAt);
        var (text, isGuessed) = TextFile.Read(path, "a model file", namedAt);
        if (!SbmlReader.Reads(path) && TomlSample.LengthOfModel(text) > Limits.FileBytes)
            throw new InputException($"{path} is larger than the {Limits.FileBytes >> 20} MiB that a model file may be.", namedAt);
        ModelFile file;
        try
        {
            var read = XppReader.Reads(path) ? XppReader.Read(text, path)
                : SbmlReader.Reads(path) ? SbmlReader.Read(text, path)
                : TomlReader.Read(text, path);
            file = read with { IsEncodingGuessed = isGuessed, Paths = [path, .. read.Paths] };
        }
        catch (InputException e) when (isGuessed)
        {
            throw TextFile.Doubting(e, path);
        }
        return Merge(file, Path.GetDirectoryName(path) ?? "", [.. visited, Path.GetFullPath(path)]);
    }

    private static ModelFile Merge(ModelFile file, string folder, List<string> visited) =>
        file.Base is { } basis ? file.Over(Load(basis.Text, folder, basis.Location, visited)) : file;

    private static string NotFound(string typed, string path)
    {
        if (Directory.Exists(path))
            return $"{path} is a folder, not a model file.";
        string folder = Path.GetDirectoryName(path) is { Length: > 0 } parent ? parent : ".";
        var neighbours = Directory.Exists(folder)
            ? Directory.EnumerateFiles(folder, "*", new EnumerationOptions()).Select(file => Path.GetFileName(file))
                .Where(name =>
                    XppReader.Reads(name) || SbmlReader.Reads(name) || name.EndsWith(".toml", StringComparison.OrdinalIgnoreCase))
            : [];
        string hint = Spelling.Nearest(Path.GetFileName(typed), neighbours) is { } neighbour
            ? $" Did you mean '{Path.Combine(Path.GetDirectoryName(typed) ?? "", neighbour)}'?"
            : Spelling.Hint(typed, BuiltInModels.Names);
        return $"'{typed}' is neither a file nor a built-in model.{hint}";
    }
}
