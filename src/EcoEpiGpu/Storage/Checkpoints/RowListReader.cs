using System.Runtime.InteropServices;
using EcoEpiGpu.Storage.Maps;

namespace EcoEpiGpu.Storage.Checkpoints;

/// <summary>Reads a chunk as release 0.1.0 kept it: row after row, each without what is usual or repeated.</summary>
internal static class RowListReader
{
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

    public static MapRow[] Read(BinaryReader reader)
    {
        var rows = new MapRow[reader.ReadInt32()];
        for (int r = 0; r < rows.Length; r++)
            rows[r] = Read(reader, (Parts)reader.ReadByte(), r > 0 ? rows[r - 1] : BeforeFirst);
        return rows;
    }

    private static MapRow Read(BinaryReader reader, Parts parts, in MapRow previous)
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
