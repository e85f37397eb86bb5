namespace EcoEpiGpu.Models;

/// <summary>The files of <c>configs/models</c>, embedded in the library.</summary>
internal static class BuiltInModels
{
    private const string Prefix = "models/";

    public static IReadOnlyList<string> Names { get; } = [.. NamesUnder(Prefix)];

    public static IEnumerable<string> NamesUnder(string prefix) => typeof(BuiltInModels).Assembly.GetManifestResourceNames()
        .Where(resource => resource.StartsWith(prefix, StringComparison.Ordinal))
        .Select(resource => resource[prefix.Length..])
        .Order(StringComparer.Ordinal);

    public static string Text(string name) => Resource(Prefix + name);

    public static string Resource(string name)
    {
        using var stream = typeof(BuiltInModels).Assembly.GetManifestResourceStream(name)
            ?? throw new ArgumentException($"Nothing is embedded as '{name}'.", nameof(name));
        using var reader = new StreamReader(stream);
        return reader.ReadToEnd();
    }
}
