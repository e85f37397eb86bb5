namespace EcoEpiGpu.Maps;

/// <summary>Writes a file so that it appears whole or not at all, and an existing one survives any failure.</summary>
internal static class OutputFile
{
    /// <summary>Fails now, before any work, if the path could not be written later.</summary>
    public static void RequireWritable(string path)
    {
        if (string.IsNullOrWhiteSpace(path) || Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
            throw new InputException($"cannot write '{path}': the output must be a file, not a folder.");
        string folder = Path.GetDirectoryName(Path.GetFullPath(path)) ?? ".";
        if (!Directory.Exists(folder))
            throw new InputException($"cannot write {path}: the folder {folder} does not exist.");
        try
        {
            if (File.Exists(path) && new FileInfo(path).IsReadOnly)
                throw new InputException($"cannot write {path}: it is read-only.");
            File.Create(Draft(path), 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"cannot write {path}: no file can be created in {folder}.");
        }
    }

    public static void Write(string path, Action<Stream> write)
    {
        RequireWritable(path);
        string draft = Draft(path);
        try
        {
            using (var stream = File.Create(draft))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }
            File.Move(draft, path, overwrite: true);
        }
        finally
        {
            File.Delete(draft);
        }
    }

    // Beside the target, so that the rename stays on one file system; hidden, so that dataset readers pass over it.
    private static string Draft(string path) =>
        Path.Combine(Path.GetDirectoryName(Path.GetFullPath(path)) ?? ".", $".{Path.GetFileName(path)}.{Guid.NewGuid():N}.tmp");
}
