using System.IO.Compression;
using Parquet;
using Parquet.Schema;

namespace EcoEpiGpu.Maps;

/// <summary>Streams rows to compressed Parquet. One row group fills while the one before it is encoded on another thread.</summary>
internal sealed class MapWriter
{
    /// <summary>Large enough to compress well and keep the footer small; small enough that memory stays flat.</summary>
    private const int RowsPerGroup = 65_536;

    /// <summary>A model with many states gets shorter groups, of no more memory than this many numbers.</summary>
    private const int ValuesPerGroup = 32 * RowsPerGroup;

    /// <summary>So many rows stay in the processor's cache while one column after another is taken from them.</summary>
    private const int RowsPerBatch = 256;

    /// <summary>More than a page of numbers. The library's writes then finish at once, without a trip through the thread pool.</summary>
    private const int BufferBytes = 2 * RowsPerGroup * sizeof(double);

    private readonly DataField[] fields;
    private readonly Task<ParquetWriter> parquet;
    private IColumnBuffer[] filling;
    private IColumnBuffer[] encoding;
    private Task encoded;

    private MapWriter(Stream stream, IReadOnlyList<MapColumn> columns)
    {
        fields = [.. columns.Select(column => column.Field)];
        filling = [.. columns.Select(column => column.CreateBuffer())];
        encoding = [.. columns.Select(column => column.CreateBuffer())];
        encoded = parquet = Task.Run(() => ParquetWriter.CreateAsync(new ParquetSchema(fields), stream, Options(fields)));
    }

    public static void Write(Stream stream, MapHeader header, IEnumerable<MapRow> rows)
    {
        var writer = new MapWriter(new BufferedStream(stream, BufferBytes), MapLayout.Of(header.Model, header.Refined));
        try
        {
            writer.Add(rows);
            writer.Finish(header);
        }
        finally
        {
            // After a failure the encoder may still be using the stream, which the caller is about to close.
            writer.encoded.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        }
    }

    // Plain numbers and dictionaries of text are the encodings that every reader knows.
    private static ParquetOptions Options(DataField[] fields)
    {
        var options = new ParquetOptions { CompressionMethod = CompressionMethod.Zstd, CompressionLevel = CompressionLevel.Fastest };
        foreach (var text in fields.Where(field => !field.ClrType.IsPrimitive))
            options.ColumnEncodingHints[text.Path.ToString()] = EncodingHint.Dictionary;
        return options;
    }

    private void Add(IEnumerable<MapRow> rows)
    {
        int groupSize = Math.Min(RowsPerGroup, ValuesPerGroup / fields.Length), held = 0;
        foreach (var batch in rows.Chunk(RowsPerBatch))
        {
            foreach (var buffer in filling)
                buffer.Add(batch);
            held += batch.Length;
            if (held < groupSize)
                continue;
            EndGroup();
            held = 0;
        }
        if (held > 0)
            EndGroup();
    }

    private void EndGroup()
    {
        encoded.GetAwaiter().GetResult();
        (filling, encoding) = (encoding, filling);
        encoded = Task.Run(async () =>
        {
            using var group = (await parquet).CreateRowGroup();
            for (int k = 0; k < fields.Length; k++)
                await encoding[k].FlushAsync(group, fields[k]);
        });
    }

    // Disposing is what writes the footer, so it is not done after a failure.
    private void Finish(MapHeader header) => Task.Run(async () =>
    {
        var metadata = header.ToMetadata();
        await encoded;
        await using var writer = await parquet;
        writer.CustomMetadata = metadata;
    }).GetAwaiter().GetResult();
}
