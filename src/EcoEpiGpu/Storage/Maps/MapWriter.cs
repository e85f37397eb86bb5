using EcoEpiGpu.Storage.RowGroups;

namespace EcoEpiGpu.Storage.Maps;

/// <summary>Streams rows to Parquet in groups of an even size. One fills while those before it are encoded on other threads.</summary>
internal static class MapWriter
{
    /// <summary>Large enough to compress well and keep the footer small; small enough that memory stays flat.</summary>
    private const int RowsPerGroup = 65_536;

    /// <summary>A model with many states gets shorter groups, of no more memory than this many numbers.</summary>
    private const int ValuesPerGroup = 32 * RowsPerGroup;

    /// <summary>One thread cannot supply more encoders than this.</summary>
    private const int MostEncoding = 3;

    public static void Write(Stream stream, MapHeader header, IEnumerable<RowBatch> batches)
    {
        var layout = MapLayout.Of(header.Model, header.Refined);
        var footer = new ParquetFooter([.. layout.Select(column => column.Schema)]);
        var encoding = new Queue<(RowBatch Rows, Task<RowGroup> Group)>();

        RowGroup Encode(RowBatch rows)
        {
            using var encoder = new RowGroupEncoder(layout);
            return encoder.Encode(rows);
        }

        RowBatch WriteOldest()
        {
            var (rows, encoded) = encoding.Dequeue();
            using var group = encoded.GetAwaiter().GetResult();
            footer.Add(group.Metadata, stream.Position);
            stream.Write(group.Pages.Span);
            return rows;
        }

        stream.Write(ParquetFooter.Magic);
        int size = Math.Min(RowsPerGroup, ValuesPerGroup / layout.Count);
        foreach (var rows in Regroup(batches, () => (encoding.Count < MostEncoding ? new(header.Model) : WriteOldest()).Reset(size)))
            encoding.Enqueue((rows, Task.Run(() => Encode(rows))));
        while (encoding.Count > 0)
            WriteOldest();
        stream.Write(footer.ToBytes(header.ToMetadata(), MapHeader.ProductVersion).Span);
    }

    private static IEnumerable<RowBatch> Regroup(IEnumerable<RowBatch> batches, Func<RowBatch> nextGroup)
    {
        RowBatch? group = null;
        int filled = 0;
        foreach (var rows in batches)
        {
            for (int r = 0; r < rows.Count; r++)
            {
                (group ??= nextGroup()).Set(filled++, rows, r);
                if (filled < group.Count)
                    continue;
                yield return group;
                (group, filled) = (null, 0);
            }
        }
        if (group is null)
            yield break;
        group.Verdicts.Truncate(filled);
        yield return group;
    }
}
