namespace EcoEpiGpu.Storage.Files;

/// <summary>Writes a file so that it appears whole or not at all, and an existing one survives any failure.</summary>
internal static class OutputFile
{
    /// <summary>As many as Linux follows before it suspects a loop.</summary>
    private const int MostLinks = 40;

    /// <summary>Fails now, before any work, if the path could not be written later.</summary>
    public static void RequireWritable(string path)
    {
        if (string.IsNullOrWhiteSpace(path) || Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
            throw new InputException($"cannot write '{path}': the output must be a file, not a folder.");
        string folder = FolderOf(path);
        if (folder == "/dev")
            throw new InputException($"cannot write {path}: the output must be a file, not a device.");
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
            throw new InputException($"cannot write {path}: no file can be created in {folder}. Is it full, or read-only?");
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

    /// <summary>
    /// A name beside the target, so that a rename stays on one file system; hidden, so that dataset readers pass over it.
    /// </summary>
    public static string Hidden(string path, string suffix) => Path.Combine(FolderOf(path), $".{Path.GetFileName(path)}.{suffix}");

    public static string Draft(string path) => Hidden(path, $"{Guid.NewGuid():N}.tmp");

    /// <summary>Clears away what killed runs left. Only for a caller who knows that nobody else is writing the path.</summary>
    public static void RemoveDrafts(string path)
    {
        string stem = Hidden(path, "");
        foreach (string file in Directory.GetFiles(FolderOf(path), ".*.tmp"))
        {
            if (file.StartsWith(stem, StringComparison.Ordinal)
                && Guid.TryParseExact(Path.GetFileNameWithoutExtension(file[stem.Length..]), "N", out _))
            {
                File.Delete(file);
            }
        }
    }

    public static string FolderOf(string path) => Path.GetDirectoryName(Path.GetFullPath(path)) ?? ".";

    public static bool IsOccupied(string path) => new FileInfo(path) is { Exists: true, Length: > 0 };

    /// <summary>Whether two paths lead to one file, through any symbolic links. Case is ignored, as many file systems ignore it.</summary>
    public static bool AreSame(string first, string second) =>
        string.Equals(Resolved(first, MostLinks), Resolved(second, MostLinks), StringComparison.OrdinalIgnoreCase);

    private static string Resolved(string path, int links)
    {
        path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Path.GetDirectoryName(path) is not { } parent)
            return path;
        string folder = Resolved(parent, links), name = Path.Combine(folder, Path.GetFileName(path));
        return links > 0 && new FileInfo(name).LinkTarget is { } target ? Resolved(Path.Combine(folder, target), links - 1) : name;
    }
}
