using System.IO.Compression;
using Parquet;
using Parquet.Schema;

namespace EcoEpiGpu.Maps;

/// <summary>Streams rows to compressed Parquet, holding one row group at a time.</summary>
internal static class MapWriter
{
    /// <summary>Large enough to compress well and keep the footer small; small enough that memory stays flat.</summary>
    private const int RowsPerGroup = 65_536;

    public static void Write(Stream stream, MapHeader header, IEnumerable<MapRow> rows) =>
        Task.Run(() => WriteAsync(stream, header, rows)).GetAwaiter().GetResult();

    private static async Task WriteAsync(Stream stream, MapHeader header, IEnumerable<MapRow> rows)
    {
        var columns = MapLayout.Of(header.Model, header.Refined);
        DataField[] fields = [.. columns.Select(column => column.Field)];
        var options = new ParquetOptions { CompressionMethod = CompressionMethod.Zstd, CompressionLevel = CompressionLevel.Fastest };
        await using var writer = await ParquetWriter.CreateAsync(new ParquetSchema(fields), stream, options);
        writer.CustomMetadata = header.ToMetadata();
        foreach (var batch in rows.Chunk(RowsPerGroup))
        {
            using var group = writer.CreateRowGroup();
            for (int k = 0; k < fields.Length; k++)
                await columns[k].WriteAsync(group, fields[k], batch);
        }
    }
}
