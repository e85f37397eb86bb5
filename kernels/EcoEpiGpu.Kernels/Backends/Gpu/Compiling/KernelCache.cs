using System.IO.Hashing;
using System.Text;

namespace EcoEpiGpu.Kernels.Backends.Gpu.Compiling;

/// <summary>
/// Keeps kernels' texts on disk, each under a hash of all that it depends on, this build of the compiler included. A file begins with a
/// hash of its name and its text, so one that is damaged is simply written again. A folder that cannot be used only costs time.
/// </summary>
internal sealed class KernelCache(string folder)
{
    private const string Ending = ".kernel";

    /// <summary>The kernels of some hundreds of models. Beyond it, the oldest files go.</summary>
    private const long MostBytes = 256 << 20;

    private const int HashBytes = 16;

    private static readonly string Compiler =
        $"{typeof(KernelCache).Module.ModuleVersionId} {typeof(ILGPU.Context).Module.ModuleVersionId}";

    public static KernelCache OfUser => new(
        Environment.GetEnvironmentVariable("ECOEPI_CACHE") is { Length: > 0 } chosen ? chosen : Path.Combine(UserCaches, "ecoepi"));

    private static string UserCaches =>
        OperatingSystem.IsWindows() ? Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData)
        : Environment.GetEnvironmentVariable("XDG_CACHE_HOME") is { Length: > 0 } caches ? caches
        : Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".cache");

    public string Get(string key, Func<string> write)
    {
        string name = Convert.ToHexStringLower(XxHash128.Hash(Encoding.UTF8.GetBytes($"{Compiler}\n{key}"))) + Ending;
        string path = Path.Combine(folder, name), text = "";
        Attempt(() => text = Read(path) ?? "");
        if (text.Length > 0)
            return text;
        text = write();
        Attempt(() => Store(path, Encoding.UTF8.GetBytes(text)));
        return text;
    }

    private static string? Read(string path)
    {
        ReadOnlySpan<byte> bytes = File.Exists(path) ? File.ReadAllBytes(path) : [];
        return bytes.Length > HashBytes && bytes.StartsWith(Seal(path, bytes[HashBytes..]))
            ? Encoding.UTF8.GetString(bytes[HashBytes..])
            : null;
    }

    private static byte[] Seal(string path, ReadOnlySpan<byte> text) =>
        XxHash128.Hash([.. Encoding.UTF8.GetBytes(Path.GetFileName(path)), .. text]);

    private static void Attempt(Action use)
    {
        try
        {
            use();
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            // The folder may be read-only or full, or another process may be writing the same file.
        }
    }

    private void Store(string path, byte[] text)
    {
        var files = Directory.CreateDirectory(folder);
        File.WriteAllBytes(path, [.. Seal(path, text), .. text]);
        long kept = 0;
        foreach (var file in files.GetFiles($"{new string('?', 2 * HashBytes)}{Ending}").OrderByDescending(file => file.LastWriteTimeUtc))
        {
            if ((kept += file.Length) > MostBytes)
                file.Delete();
        }
    }
}
