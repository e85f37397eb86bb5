using System.Text;
using System.Text.Unicode;

namespace EcoEpiGpu.Input;

/// <summary>Reads a file that a person wrote, however their editor saved it. Lines come back ending in <c>\n</c>.</summary>
internal static class TextFile
{
    private const int Windows1252 = 1252;

    /// <summary>The text, and whether its encoding had to be guessed. <paramref name="kind"/> is as in "a model file".</summary>
    public static (string Text, bool IsGuessed) Read(string path, string kind, Location? namedAt = null)
    {
        // A pipe has no length to ask for, so read one byte too many. Memory that is not written to costs nothing.
        byte[] bytes = GC.AllocateUninitializedArray<byte>(Limits.TableBytes + 1);
        try
        {
            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            bytes = bytes[..stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false)];
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"cannot read {path}: {e.Message}", namedAt);
        }

        if (bytes.AsSpan().StartsWith("PAR1"u8))
            throw new InputException($"{path} is a Parquet file, not {kind}.", namedAt);
        if (bytes.Length > Limits.TableBytes)
            throw new InputException($"{path} is larger than the {Limits.TableBytes >> 20} MiB that a text file may be.", namedAt);
        var (decoded, encoding) = Decode(bytes);
        string text = Typography.Visible(decoded);
        string? cause = text.Contains('\0') || text.StartsWith(@"{\rtf", StringComparison.Ordinal)
                || text.StartsWith("%PDF", StringComparison.Ordinal)
                ? "is not plain text. Save it as text, in UTF-8"
            : text.Contains('\e') ? "holds a terminal's colour codes. Copy it again as plain text"
            : text.AsSpan().TrimStart().StartsWith("```") ? "starts with a Markdown fence. Remove the lines with ```"
            : string.IsNullOrWhiteSpace(text) ? "is empty"
            : null;
        return cause is null ? (text, encoding.CodePage == Windows1252) : throw new InputException($"{path} {cause}.", namedAt);
    }

    /// <summary>
    /// The complaint about a file whose encoding was guessed. On a line with more than ASCII, the guess is the likely cause.
    /// </summary>
    public static InputException Doubting(InputException complaint, string path) => new([.. complaint.Problems.Select(problem =>
        problem.Location is { } at && at.Source == path && !Ascii.IsValid(at.Text)
            ? problem with
            {
                Cause = "the file is not UTF-8, and its encoding cannot be told. Save it as UTF-8. "
                    + $"Read as Windows-1252, this line fails: {problem.Cause}",
            }
            : problem)]);

    // A byte-order mark overrides the guess. In the wrong code page only comments and the look of names can differ. Statistical
    // detectors will not do here: they take a UTF-8 file with one µ for Thai, and unmarked UTF-16 for ASCII.
    private static (string Text, Encoding Encoding) Decode(byte[] bytes)
    {
        var guess = bytes switch
        {
            [not 0, 0, _, 0, ..] => Encoding.Unicode,
            [0, not 0, 0, _, ..] => Encoding.BigEndianUnicode,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(Windows1252)!,
        };
        using var reader = new StreamReader(new MemoryStream(bytes), guess, detectEncodingFromByteOrderMarks: true);
        return (reader.ReadToEnd(), reader.CurrentEncoding);
    }
}
