using System.Text;
using System.Text.Unicode;

namespace EcoEpiGpu.Input;

/// <summary>Reads a file that a person wrote, however their editor saved it. Lines come back ending in <c>\n</c>.</summary>
internal static class TextFile
{
    private const int Windows1252 = 1252;

    public static string Read(string path, Location? namedAt = null)
    {
        // A pipe has no length to ask for, so read one byte too many.
        byte[] bytes = new byte[Limits.FileBytes + 1];
        try
        {
            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            bytes = bytes[..stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false)];
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"cannot read {path}: {e.Message}", namedAt);
        }

        string text = Typography.Visible(Decode(bytes));
        string? cause = bytes.AsSpan().StartsWith("PAR1"u8) ? "is a Parquet file, not a model file"
            : bytes.Length > Limits.FileBytes ? $"is larger than the {Limits.FileBytes >> 20} MiB that a model file may be"
            : text.Contains('\0') || text.StartsWith(@"{\rtf", StringComparison.Ordinal)
                || text.StartsWith("%PDF", StringComparison.Ordinal)
                ? "is not plain text. Save it as text, in UTF-8"
            : text.Contains('\e') ? "holds a terminal's colour codes. Copy it again as plain text"
            : text.AsSpan().TrimStart().StartsWith("```") ? "starts with a Markdown fence. Remove the lines with ```"
            : string.IsNullOrWhiteSpace(text) ? "is empty"
            : null;
        return cause is null ? text : throw new InputException($"{path} {cause}.", namedAt);
    }

    // A byte-order mark overrides the guess. In the wrong code page only comments and the look of names can differ.
    private static string Decode(byte[] bytes)
    {
        var guess = bytes switch
        {
            [not 0, 0, _, 0, ..] => Encoding.Unicode,
            [0, not 0, 0, _, ..] => Encoding.BigEndianUnicode,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(Windows1252)!,
        };
        using var reader = new StreamReader(new MemoryStream(bytes), guess, detectEncodingFromByteOrderMarks: true);
        return reader.ReadToEnd();
    }
}
