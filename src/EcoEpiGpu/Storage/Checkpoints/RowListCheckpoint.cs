using System.Runtime.InteropServices;
using EcoEpiGpu.Storage.Files;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Storage.RowGroups;

namespace EcoEpiGpu.Storage.Checkpoints;

/// <summary>
/// Converts checkpoint layout 1, which nothing else need know. Such a file lacks Parquet's first bytes, and keeps a chunk as one record:
/// row after row, each without what is usual or repeated. Release 0.2.0 may have added chunks of the present kind.
/// </summary>
internal static class RowListCheckpoint
{
    private const string Release = "0.1.0", RecipeSuffix = $"ecoepi {Release}\ncheckpoint layout 1\n";

    private static readonly MapRow BeforeFirst = new(-1, 0, 1, new Verdict(Regime.Undecided));

    /// <summary>What a row holds besides its mean and its cost.</summary>
    [Flags]
    private enum Parts : byte
    {
        Cell = 1,
        Basin = 2,
        Label = 4,
        Range = 8,
        Period = 16,
        Rate = 32,
        Gain = 64,
        Presumption = 128,
    }

    /// <summary>Null unless there is a file of that layout.</summary>
    public static string? Recipe(string path)
    {
        if (!File.Exists(path))
            return null;
        using var journal = new Journal(path, FileAccess.Read);
        Journal.Mark start = default;
        return journal.Holds(ParquetFooter.Magic, 0) ? null : journal.Read(ref start)?.ReadString().Replace(RecipeSuffix, "");
    }

    /// <summary>Replaces the checkpoint of that sweep's map with one of the present layout, which has all of its sound chunks.</summary>
    public static void Convert(string path, string map, MapHeader sweep)
    {
        string draft = OutputFile.Draft(map);
        using (var from = new Journal(path, FileAccess.Read))
        using (var to = new ChunkJournal(draft))
        using (var encoder = new RowGroupEncoder(MapLayout.Of(sweep.Model, sweep.Refined)))
        {
            Journal.Mark mark = default, end = to.Begin(sweep.Recipe);
            for (from.Skip(ref mark); from.Read(ref mark) is { } record;)
            {
                if (record.ReadInt32() is var cells and not ChunkHeader.Tag)
                {
                    var (took, device) = (new TimeSpan(record.ReadInt64()), record.ReadString());
                    var group = encoder.Encode(new RowBatch(sweep.Model).Set(ReadRows(record)));
                    end = to.Append(end, new ChunkHeader(cells, took, device, Release, group.Metadata), group.Pages);
                    continue;
                }

                record.BaseStream.Position = 0;
                var header = ChunkHeader.Read(record);
                if (from.Read(ref mark) is { } pages)
                    end = to.Append(end, header, pages.ReadBytes((int)pages.BaseStream.Length));
            }
            to.Finish(end, []);
        }
        File.Move(draft, path, overwrite: true);
    }

    private static MapRow[] ReadRows(BinaryReader reader)
    {
        var rows = new MapRow[reader.ReadInt32()];
        for (int r = 0; r < rows.Length; r++)
            rows[r] = ReadRow(reader, (Parts)reader.ReadByte(), r > 0 ? rows[r - 1] : BeforeFirst);
        return rows;
    }

    private static MapRow ReadRow(BinaryReader reader, Parts parts, in MapRow previous)
    {
        bool Has(Parts part) => (parts & part) != 0;

        var before = previous.Verdict;
        long cell = Has(Parts.Cell) ? reader.Read7BitEncodedInt64() : previous.Cell + 1;
        var (attractor, attractors, basin) = Has(Parts.Basin)
            ? (reader.Read7BitEncodedInt(), reader.Read7BitEncodedInt(), reader.ReadDouble())
            : (0, 1, 1);
        var (regime, survivors, extinct, reason) = Has(Parts.Label)
            ? ((Regime)reader.ReadByte(), reader.ReadString(), reader.ReadString(), reader.ReadString())
            : (before.Regime, before.Survivors, before.Extinct, before.Reason);
        double[] mean = ReadList(reader);
        return new MapRow(cell, attractor, attractors, new Verdict(regime)
        {
            Survivors = survivors,
            Extinct = extinct,
            Reason = reason == "" ? null : reason,
            BasinFraction = basin,
            Mean = mean,
            Min = Has(Parts.Range) ? ReadList(reader) : mean,
            Max = Has(Parts.Range) ? ReadList(reader) : mean,
            Period = Has(Parts.Period) ? reader.ReadDouble() : null,
            Rate = Has(Parts.Rate) ? reader.ReadDouble() : null,
            Gain = Has(Parts.Gain) ? ReadList(reader) : [],
            Presumption = !Has(Parts.Presumption) ? null : reader.ReadString() is { Length: > 0 } text ? text : before.Presumption,
            Time = reader.ReadDouble(),
            Steps = reader.Read7BitEncodedInt64(),
        });
    }

    private static double[] ReadList(BinaryReader reader)
    {
        var values = new double[reader.Read7BitEncodedInt()];
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }
}
