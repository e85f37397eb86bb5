using System.Buffers;
using System.Numerics;
using System.Text;

namespace EcoEpiGpu.Storage.RowGroups;

/// <summary>Text as a dictionary, and runs of indices into it.</summary>
internal static class TextPages
{
    private static readonly Comparer<byte[]> ByteOrder = Comparer<byte[]>.Create((a, b) => a.AsSpan().SequenceCompareTo(b));

    public static ColumnChunk Write(PageWriter page, ColumnSchema schema, IEnumerable<(string? Text, int Rows)> runs)
    {
        var indices = new Dictionary<string, int>();
        var entries = new List<byte[]>();
        int rows = 0, nulls = 0;
        foreach (var (text, length) in runs)
        {
            (rows, nulls) = (rows + length, nulls + (text is null ? length : 0));
            page.AddPresence(length, text is not null);
            if (text is null || !indices.TryAdd(text, indices.Count))
                continue;
            entries.Add(Encoding.UTF8.GetBytes(text));
            page.WriteWithLength(entries[^1]);
        }
        var chunk = new ColumnChunk(schema) { Nulls = nulls };
        if (entries.Count > 0)
            chunk = page.EndDictionary(chunk with { Range = (entries.Min(ByteOrder)!, entries.Max(ByteOrder)!) }, entries.Count);

        page.EndPresence();
        int bits = BitOperations.Log2((uint)entries.Count) + 1;
        page.Body.Write(entries.Count > 0 ? [(byte)bits] : []);
        foreach (var (text, length) in runs)
        {
            if (text is not null)
                PageWriter.WriteRun(page.Body, length, indices[text], bits);
        }
        return page.EndData(chunk, rows);
    }
}
