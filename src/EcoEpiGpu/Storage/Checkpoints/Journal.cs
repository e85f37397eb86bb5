using System.Buffers.Binary;
using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace EcoEpiGpu.Storage.Checkpoints;

/// <summary>
/// A file of records that only grows at its end. Each is its length, a checksum and its bytes. The checksum takes in the one
/// before it, so a record that is torn, moved or from another journal ends the reading.
/// </summary>
internal sealed class Journal(string path, FileAccess access = FileAccess.ReadWrite) : IDisposable
{
    private const int PrefixBytes = sizeof(int) + sizeof(uint);

    /// <summary>A fast sweep syncs sooner, so that little is left to wait for at its end.</summary>
    private const long BytesBetweenSyncs = 16 << 20;

    /// <summary>What a power cut can lose. A crash of the process alone loses nothing that was appended.</summary>
    private static readonly TimeSpan BetweenSyncs = TimeSpan.FromSeconds(5);

    private readonly SafeFileHandle file =
        File.OpenHandle(path, access == FileAccess.Read ? FileMode.Open : FileMode.OpenOrCreate, access, FileShare.ReadWrite);

    private readonly Stopwatch sinceSync = Stopwatch.StartNew();
    private Task sync = Task.CompletedTask;
    private byte[] buffer = [];
    private long unsynced;

    public long Length => RandomAccess.GetLength(file);

    /// <summary>The record at the mark, which moves past it; or null if there is no sound one. It lasts until the next read.</summary>
    public BinaryReader? Read(ref Mark mark)
    {
        Span<byte> prefix = stackalloc byte[PrefixBytes];
        if (!Fill(prefix, mark.Offset))
            return null;
        int length = BinaryPrimitives.ReadInt32LittleEndian(prefix);
        if (length <= 0 || length > Math.Min(Array.MaxLength, Length - mark.Offset - PrefixBytes))
            return null;
        if (buffer.Length < length)
            buffer = new byte[length];
        var record = buffer.AsSpan(0, length);
        if (!Fill(record, mark.Offset + PrefixBytes))
            return null;
        var next = mark.After(record);
        if (next.Checksum != BinaryPrimitives.ReadUInt32LittleEndian(prefix[sizeof(int)..]))
            return null;
        mark = next;
        return new BinaryReader(new MemoryStream(buffer, 0, length));
    }

    /// <summary>Moves the mark past a record that is known to be sound, and returns where its bytes begin.</summary>
    public long Skip(ref Mark mark)
    {
        Span<byte> prefix = stackalloc byte[PrefixBytes];
        Fill(prefix, mark.Offset);
        long start = mark.Offset + PrefixBytes;
        mark = new(start + BinaryPrimitives.ReadInt32LittleEndian(prefix), BinaryPrimitives.ReadUInt32LittleEndian(prefix[sizeof(int)..]));
        return start;
    }

    /// <summary>Writes a record at the end, and returns the new end.</summary>
    public Mark Append(Mark end, ReadOnlyMemory<byte> record)
    {
        var next = end.After(record.Span);
        var prefix = new byte[PrefixBytes];
        BinaryPrimitives.WriteInt32LittleEndian(prefix, record.Length);
        BinaryPrimitives.WriteUInt32LittleEndian(prefix.AsSpan(sizeof(int)), next.Checksum);
        RandomAccess.Write(file, [prefix, record], end.Offset);

        // On another thread, since a busy disk can take seconds over it.
        unsynced += record.Length;
        if ((sinceSync.Elapsed < BetweenSyncs && unsynced < BytesBetweenSyncs) || !sync.IsCompleted)
            return next;
        sync.GetAwaiter().GetResult();
        (sync, unsynced) = (Task.Run(() => RandomAccess.FlushToDisk(file)), 0);
        sinceSync.Restart();
        return next;
    }

    /// <summary>Writes bytes that are no record, before the first or after the last.</summary>
    public void WriteBare(ReadOnlySpan<byte> bytes, Mark at) => RandomAccess.Write(file, bytes, at.Offset);

    public bool Holds(ReadOnlySpan<byte> bytes, long offset)
    {
        Span<byte> found = stackalloc byte[bytes.Length];
        return Fill(found, offset) && found.SequenceEqual(bytes);
    }

    public void Flush()
    {
        sync.GetAwaiter().GetResult();
        RandomAccess.FlushToDisk(file);
    }

    public void Truncate(Mark mark) => RandomAccess.SetLength(file, mark.Offset);

    public void Dispose()
    {
        sync.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        file.Dispose();
    }

    private bool Fill(Span<byte> bytes, long offset)
    {
        for (int filled = 0, read; filled < bytes.Length; filled += read)
        {
            if ((read = RandomAccess.Read(file, bytes[filled..], offset + filled)) == 0)
                return false;
        }
        return true;
    }

    /// <summary>A place between two records. The default is the start.</summary>
    public readonly record struct Mark(long Offset, uint Checksum)
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public Mark After(ReadOnlySpan<byte> record)
        {
            uint crc = BitOperations.Crc32C(~Checksum, (uint)record.Length);
            foreach (ulong word in MemoryMarshal.Cast<byte, ulong>(record))
                crc = BitOperations.Crc32C(crc, word);
            foreach (byte rest in record[^(record.Length % sizeof(ulong))..])
                crc = BitOperations.Crc32C(crc, rest);
            return new Mark(Offset + PrefixBytes + record.Length, ~crc);
        }
    }
}
