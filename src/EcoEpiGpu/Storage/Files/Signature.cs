using System.Text;
using System.Text.RegularExpressions;

namespace EcoEpiGpu.Storage.Files;

/// <summary>
/// A comment at the end of a figure or a page, which names the command that made it and has the checksum of all that comes before.
/// </summary>
internal static partial class Signature
{
    /// <summary>A signature and what its format puts after it are shorter than this.</summary>
    private const int TailBytes = 128;

    /// <summary>The signature of a file that has these bytes before it.</summary>
    public static byte[] For(ReadOnlySpan<byte> before, string command) =>
        Encoding.ASCII.GetBytes($"ecoepi {command} {Checksum.Of(before)}");

    /// <summary>Signs SVG or HTML.</summary>
    public static byte[] SignMarkup(byte[] markup, string command)
    {
        byte[] before = [.. markup, .. "\n<!-- "u8];
        return [.. before, .. For(before, command), .. " -->\n"u8];
    }

    /// <summary>Signs a format whose readers ignore what follows it, as TIFF's do.</summary>
    public static byte[] SignTail(byte[] file, string command) => [.. file, .. For(file, command), 0];

    /// <summary>Null if the file is not signed.</summary>
    public static (string Command, bool IsIntact)? Read(string path)
    {
        using var file = File.OpenRead(path);
        byte[] tail = new byte[Math.Min(TailBytes, file.Length)];
        long start = file.Position = file.Length - tail.Length;
        file.ReadExactly(tail);
        if (Pattern().Match(Encoding.Latin1.GetString(tail)) is not { Success: true, Groups: var parts } found)
            return null;
        byte[] before = new byte[start + found.Index];
        file.Position = 0;
        file.ReadExactly(before);
        return (parts["command"].Value, parts["end"].Success && parts["checksum"].Value == Checksum.Of(before));
    }

    // The ends are those of markup, PDF, PNG and TIFF.
    [GeneratedRegex(
        @"ecoepi (?<command>[a-z]+) (?<checksum>[0-9a-f]{16})(?<end>( -->|\nstartxref\n\d+\n%%EOF|.{8}IEND.{4}|\x00)$)?",
        RegexOptions.Singleline)]
    private static partial Regex Pattern();
}
