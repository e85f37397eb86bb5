using System.Buffers;
using System.Text;

namespace EcoEpiGpu.Storage.RowGroups;

/// <summary>As much of Thrift's compact protocol as Parquet's page headers and footer need. A struct's fields must come in order.</summary>
internal sealed class ThriftWriter(IBufferWriter<byte> target)
{
    /// <summary>A field's step from the one before, and a list's length, share a byte with the type up to here.</summary>
    private const int Nibble = 15;

    private readonly Stack<int> outerFields = [];
    private int field;

    public enum Kind
    {
        I32 = 5,
        I64 = 6,
        Binary = 8,
        List = 9,
        Struct = 12,
    }

    public static void WriteVarint(IBufferWriter<byte> target, ulong value)
    {
        var bytes = target.GetSpan(10);
        int length = 0;
        for (; value >= 0x80; value >>= 7)
            bytes[length++] = (byte)(value | 0x80);
        bytes[length] = (byte)value;
        target.Advance(length + 1);
    }

    public ThriftWriter I32(int id, int value) => Field(id, Kind.I32).Item(value);

    public ThriftWriter I64(int id, long value) => Field(id, Kind.I64).Item(value);

    public ThriftWriter Binary(int id, ReadOnlySpan<byte> value) => Field(id, Kind.Binary).Item(value);

    public ThriftWriter Text(int id, string value) => Field(id, Kind.Binary).Item(value);

    /// <summary>Begins a field that is a struct.</summary>
    public ThriftWriter Begin(int id) => Field(id, Kind.Struct).Begin();

    /// <summary>Begins a struct that is outermost, or an item of a list.</summary>
    public ThriftWriter Begin()
    {
        outerFields.Push(field);
        field = 0;
        return this;
    }

    public ThriftWriter End()
    {
        field = outerFields.Pop();
        return Byte(0);
    }

    /// <summary>That many items must follow.</summary>
    public ThriftWriter List(int id, Kind items, int count)
    {
        Field(id, Kind.List).Byte((Math.Min(count, Nibble) << 4) | (int)items);
        if (count >= Nibble)
            WriteVarint(target, (ulong)count);
        return this;
    }

    public ThriftWriter Item(long value)
    {
        WriteVarint(target, (ulong)((value << 1) ^ (value >> 63)));
        return this;
    }

    public ThriftWriter Item(string value) => Item(Encoding.UTF8.GetBytes(value));

    private ThriftWriter Item(ReadOnlySpan<byte> value)
    {
        WriteVarint(target, (ulong)value.Length);
        target.Write(value);
        return this;
    }

    private ThriftWriter Field(int id, Kind kind)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(id - field, Nibble);
        (int step, field) = (id - field, id);
        return Byte((step << 4) | (int)kind);
    }

    private ThriftWriter Byte(int value)
    {
        target.Write([(byte)value]);
        return this;
    }
}
