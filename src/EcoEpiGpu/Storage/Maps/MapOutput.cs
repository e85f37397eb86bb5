using EcoEpiGpu.Storage.Files;

namespace EcoEpiGpu.Storage.Maps;

/// <summary>The right to write one map: no other run has it, and nothing that the user would miss is in the way.</summary>
internal sealed class MapOutput : IDisposable
{
    private readonly string path;
    private readonly bool force;
    private readonly FileStream claim;

    public MapOutput(string path, MapHeader header, bool force)
    {
        (this.path, this.force) = (path, force);
        Check(path, header, force);
        claim = Claim(path);
        OutputFile.RemoveDrafts(path);
    }

    public bool IsCsv => MapCsv.IsNamedBy(path);

    /// <summary>Fails now, before any work, if the map could not or should not be written there.</summary>
    public static void Check(string path, MapHeader header, bool force)
    {
        OutputFile.RequireWritable(path);
        if (MapCsv.IsNamedBy(path))
            MapCsv.RequireSmall(path, header.Model);
        if (!force && IsOccupied(path) && Obstacle(path, header) is { } obstacle)
            throw Refusal(path, obstacle);
    }

    /// <summary>Writes the map, which appears only when it is whole.</summary>
    /// <param name="header">Its metadata.</param>
    /// <param name="rows">In cell order.</param>
    /// <param name="written">Given the map as a Parquet file, which for a CSV map lasts only for the call.</param>
    public void Write(MapHeader header, IEnumerable<RowBatch> rows, Action<string>? written)
    {
        if (!IsCsv)
        {
            OutputFile.Write(path, stream => MapWriter.Write(stream, header, rows));
            written?.Invoke(path);
            return;
        }
        string parquet = WriteDraft(header, rows);
        using (var map = new MapReader(parquet))
        {
            // A CSV file does not say which sweep made it. Only its rows can show that it was this one.
            var lines = MapCsv.Lines(header, map.Batches());
            if (!force && IsOccupied(path) && !File.ReadLines(path).SequenceEqual(lines))
                throw Refusal(path, "holds different rows");
            OutputFile.Write(path, stream => MapCsv.Write(stream, lines));
        }
        written?.Invoke(parquet);
    }

    /// <summary>Makes a finished Parquet file in the same folder the map, after giving it to <paramref name="written"/>.</summary>
    public void Adopt(string finished, Action<string>? written)
    {
        written?.Invoke(finished);
        OutputFile.RequireWritable(path);
        File.Move(finished, path, overwrite: true);
    }

    /// <summary>Writes rows to a hidden Parquet file beside the map, which lasts until this is disposed, and returns its path.</summary>
    public string WriteDraft(MapHeader header, IEnumerable<RowBatch> rows)
    {
        string draft = OutputFile.Draft(path);
        using var stream = File.Create(draft);
        MapWriter.Write(stream, header, rows);
        return draft;
    }

    public void Dispose()
    {
        using (claim)
            OutputFile.RemoveDrafts(path);
    }

    private static bool IsOccupied(string path) => new FileInfo(path) is { Exists: true, Length: > 0 };

    private static InputException Refusal(string path, string obstacle) =>
        new($"{path} {obstacle}. Choose another output, or replace it with --force.");

    private static string? Obstacle(string path, MapHeader header)
    {
        if (MapCsv.IsNamedBy(path))
            return File.ReadLines(path).FirstOrDefault() == MapCsv.HeadingLine(header) ? null : "has other columns than this map";
        try
        {
            return MapHeader.Difference(MapReader.HeaderOf(path).Subject, header.Subject) is { } difference
                ? $"is the map of a different sweep: {difference}"
                : null;
        }
        catch (InputException)
        {
            return "exists, and is not a map that this version can read";
        }
    }

    // The system lets go of the lock however the process ends, so a file left by a crash stops nobody.
    private static FileStream Claim(string path)
    {
        string file = OutputFile.Hidden(path, "lock");
        try
        {
            return new FileStream(file, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, 0, FileOptions.DeleteOnClose);
        }
        catch (IOException) when (File.Exists(file))
        {
            throw new InputException($"another run is writing {path}. Wait for it, or choose another output.");
        }
    }
}
