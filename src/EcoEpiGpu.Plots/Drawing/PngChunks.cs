using System.Buffers.Binary;
using System.IO.Hashing;
using EcoEpiGpu.Storage.Files;

namespace EcoEpiGpu.Plots.Drawing;

/// <summary>Adds what Skia's encoder leaves out of a PNG: the resolution, from which a journal reads its size, and a signature.</summary>
internal static class PngChunks
{
    /// <summary>In bytes: the magic number with the header chunk, and the closing chunk.</summary>
    private const int Head = 33, End = 12;

    private const double InchesPerMetre = 1000 / 25.4;

    public static byte[] Complete(byte[] png, int dpi, string command)
    {
        byte[] perMetre = BigEndian((uint)Math.Round(dpi * InchesPerMetre));
        byte[] image = [.. png[..Head], .. Chunk([.. "pHYs"u8, .. perMetre, .. perMetre, 1]), .. png[Head..^End]];

        // The signature covers the start of its own chunk, which depends only on its length.
        var keyword = "tEXtSoftware\0"u8;
        byte[] start = Chunk([.. keyword, .. Signature.For([], command)])[..(sizeof(uint) + keyword.Length)];
        return [.. image, .. Chunk([.. keyword, .. Signature.For([.. image, .. start], command)]), .. png[^End..]];
    }

    private static byte[] Chunk(byte[] typeAndData) =>
        [.. BigEndian((uint)typeAndData.Length - 4), .. typeAndData, .. BigEndian(Crc32.HashToUInt32(typeAndData))];

    private static byte[] BigEndian(uint value)
    {
        byte[] bytes = new byte[sizeof(uint)];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, value);
        return bytes;
    }
}
