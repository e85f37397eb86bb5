using System.Text.Encodings.Web;
using System.Text.Json;
using EcoEpiGpu.Storage.Files;

namespace EcoEpiGpu.Storage.Tables;

/// <summary>CSV has no place for metadata, so that goes in a JSON file beside the table, with the table's checksum.</summary>
internal static class CsvMetadata
{
    private const string ChecksumKey = "ecoepi.checksum";

    /// <summary>The metadata is put in place first. A run that is killed between the two leaves the table that it was replacing.</summary>
    private const string ReplacedKey = "ecoepi.replaced";

    private static readonly JsonSerializerOptions Readable =
        new() { WriteIndented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static string PathOf(string table) => $"{table}.json";

    /// <summary>Empty unless the table is the one that it was written for.</summary>
    public static IReadOnlyDictionary<string, string> Of(string table) =>
        Read(PathOf(table)) is var metadata && metadata.GetValueOrDefault(ChecksumKey) == Checksum.OfFile(table) ? metadata : [];

    /// <summary>Whether the table is as it was written: this one, or the one before.</summary>
    public static bool IsIntact(string table) => Records(table, Checksum.OfFile(table));

    /// <summary>Empty if there is no such file, or if it is not of this kind.</summary>
    public static Dictionary<string, string> Read(string path)
    {
        try
        {
            using var file = File.OpenRead(path);
            var metadata = JsonSerializer.Deserialize<Dictionary<string, string>>(file);
            return metadata?.ContainsKey(ChecksumKey) == true ? metadata : [];
        }
        catch (Exception e) when (e is JsonException or IOException or UnauthorizedAccessException)
        {
            return [];
        }
    }

    /// <summary>For a table that is about to get these contents.</summary>
    public static void Write(string table, Stream contents, IReadOnlyDictionary<string, string> metadata)
    {
        var all = new Dictionary<string, string>(metadata) { [ChecksumKey] = Checksum.Of(contents) };
        if (File.Exists(table) && Checksum.OfFile(table) is var replaced && Records(table, replaced) && replaced != all[ChecksumKey])
            all[ReplacedKey] = replaced;
        OutputFile.Write(PathOf(table), stream => JsonSerializer.Serialize(stream, all, Readable));
    }

    private static bool Records(string table, string checksum) =>
        Read(PathOf(table)) is var metadata
        && (checksum == metadata.GetValueOrDefault(ChecksumKey) || checksum == metadata.GetValueOrDefault(ReplacedKey));
}
