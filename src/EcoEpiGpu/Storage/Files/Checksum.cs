using System.IO.Hashing;

namespace EcoEpiGpu.Storage.Files;

/// <summary>Sixteen hexadecimal digits that show whether a file has been changed. They are no guard against forgery.</summary>
internal static class Checksum
{
    public static string Of(ReadOnlySpan<byte> contents) => Convert.ToHexStringLower(XxHash64.Hash(contents));

    public static string Of(Stream contents)
    {
        var hash = new XxHash64();
        hash.Append(contents);
        return Convert.ToHexStringLower(hash.GetCurrentHash());
    }

    public static string OfFile(string path)
    {
        using var file = File.OpenRead(path);
        return Of(file);
    }
}
