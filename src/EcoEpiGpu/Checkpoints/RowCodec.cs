using System.Runtime.InteropServices;
using EcoEpiGpu.Maps;

namespace EcoEpiGpu.Checkpoints;

/// <summary>Rows as bytes and back, bit for bit. It leaves out what is usual or repeated, which is cheaper than compressing.</summary>
internal static class RowCodec
{
    /// <summary>Raise it with any change that would misread an older checkpoint. A new part, which those lack, is none.</summary>
    public const int Layout = 1;

    private static readonly MapRow BeforeFirst = new(-1, 0, 1, new Verdict(Regime.Undecided));

    /// <summary>What a row holds besides its mean and its cost.</summary>
    [Flags]
    private enum Parts : byte
    {
        None = 0,
        Cell = 1,
        Basin = 2,
        Label = 4,
        Range = 8,
        Period = 16,
        Rate = 32,
        Gain = 64,
        Presumption = 128,
    }

    public static void Write(BinaryWriter writer, ReadOnlySpan<MapRow> rows)
    {
        writer.Write(rows.Length);
        for (int r = 0; r < rows.Length; r++)
            Write(writer, rows[r], r > 0 ? rows[r - 1] : BeforeFirst);
    }

    public static MapRow[] Read(BinaryReader reader)
    {
        var rows = new MapRow[reader.ReadInt32()];
        for (int r = 0; r < rows.Length; r++)
            rows[r] = Read(reader, (Parts)reader.ReadByte(), r > 0 ? rows[r - 1] : BeforeFirst);
        return rows;
    }

    private static Parts PartsOf(in MapRow row, in MapRow previous)
    {
        Verdict now = row.Verdict, before = previous.Verdict;
        bool sameLabel = (now.Regime, now.Survivors, now.Extinct, now.Reason)
            == (before.Regime, before.Survivors, before.Extinct, before.Reason);
        var mean = Bytes(now.Mean);
        return (row.Cell == previous.Cell + 1 ? Parts.None : Parts.Cell)
            | ((row.Attractor, row.Attractors, now.BasinFraction) == (0, 1, 1) ? Parts.None : Parts.Basin)
            | (sameLabel ? Parts.None : Parts.Label)
            | (mean.SequenceEqual(Bytes(now.Min)) && mean.SequenceEqual(Bytes(now.Max)) ? Parts.None : Parts.Range)
            | (now.Period is null ? Parts.None : Parts.Period)
            | (now.Rate is null ? Parts.None : Parts.Rate)
            | (now.Gain.Count == 0 ? Parts.None : Parts.Gain)
            | (now.Presumption is null ? Parts.None : Parts.Presumption);
    }

    private static void Write(BinaryWriter writer, in MapRow row, in MapRow previous)
    {
        var (verdict, parts) = (row.Verdict, PartsOf(row, previous));
        writer.Write((byte)parts);
        if (Has(parts, Parts.Cell))
            writer.Write7BitEncodedInt64(row.Cell);
        if (Has(parts, Parts.Basin))
        {
            writer.Write7BitEncodedInt(row.Attractor);
            writer.Write7BitEncodedInt(row.Attractors);
            writer.Write(verdict.BasinFraction);
        }
        if (Has(parts, Parts.Label))
        {
            writer.Write((byte)verdict.Regime);
            writer.Write(verdict.Survivors);
            writer.Write(verdict.Extinct);
            writer.Write(verdict.Reason ?? "");
        }
        WriteList(writer, verdict.Mean);
        if (Has(parts, Parts.Range))
        {
            WriteList(writer, verdict.Min);
            WriteList(writer, verdict.Max);
        }
        if (verdict.Period is { } period)
            writer.Write(period);
        if (verdict.Rate is { } rate)
            writer.Write(rate);
        if (Has(parts, Parts.Gain))
            WriteList(writer, verdict.Gain);
        if (verdict.Presumption is { } presumption)
            writer.Write(presumption == previous.Verdict.Presumption ? "" : presumption);
        writer.Write(verdict.Time);
        writer.Write7BitEncodedInt64(verdict.Steps);
    }

    private static MapRow Read(BinaryReader reader, Parts parts, in MapRow previous)
    {
        var before = previous.Verdict;
        long cell = Has(parts, Parts.Cell) ? reader.Read7BitEncodedInt64() : previous.Cell + 1;
        var (attractor, attractors, basin) = Has(parts, Parts.Basin)
            ? (reader.Read7BitEncodedInt(), reader.Read7BitEncodedInt(), reader.ReadDouble())
            : (0, 1, 1);
        var (regime, survivors, extinct, reason) = Has(parts, Parts.Label)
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
            Min = Has(parts, Parts.Range) ? ReadList(reader) : mean,
            Max = Has(parts, Parts.Range) ? ReadList(reader) : mean,
            Period = Has(parts, Parts.Period) ? reader.ReadDouble() : null,
            Rate = Has(parts, Parts.Rate) ? reader.ReadDouble() : null,
            Gain = Has(parts, Parts.Gain) ? ReadList(reader) : [],
            Presumption = !Has(parts, Parts.Presumption) ? null : reader.ReadString() is { Length: > 0 } text ? text : before.Presumption,
            Time = reader.ReadDouble(),
            Steps = reader.Read7BitEncodedInt64(),
        });
    }

    // HasFlag boxes until the method has been optimised.
    private static bool Has(Parts parts, Parts part) => (parts & part) != 0;

    private static ReadOnlySpan<byte> Bytes(IReadOnlyList<double> values) =>
        MemoryMarshal.AsBytes((values as double[] ?? [.. values]).AsSpan());

    private static void WriteList(BinaryWriter writer, IReadOnlyList<double> values)
    {
        var bytes = Bytes(values);
        writer.Write7BitEncodedInt(bytes.Length / sizeof(double));
        writer.Write(bytes);
    }

    private static double[] ReadList(BinaryReader reader)
    {
        var values = new double[reader.Read7BitEncodedInt()];
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }
}
