namespace EcoEpiGpu.Input;

/// <summary>Reads a file that a person wrote.</summary>
internal static class TextFile
{
    public static string Read(string path, Location? namedAt = null)
    {
        try
        {
            if (new FileInfo(path).Length > Limits.FileBytes)
                throw new InputException($"{path} is larger than the {Limits.FileBytes >> 20} MiB that a model file may be.", namedAt);
            return File.ReadAllText(path);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"cannot read {path}: {e.Message}", namedAt);
        }
    }
}
