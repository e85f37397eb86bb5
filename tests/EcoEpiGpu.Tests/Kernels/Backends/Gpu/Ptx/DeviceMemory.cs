namespace EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;

/// <summary>A device's global memory. An address is an allocation's number and an offset, so every access can be checked.</summary>
internal sealed class DeviceMemory
{
    /// <summary>What fresh memory holds.</summary>
    public const byte Garbage = 0xCD;

    /// <summary>Sets device addresses apart from the host's.</summary>
    private const ulong Tag = 0x7Eul << 56;

    private readonly List<byte[]?> allocations = [];

    public long Used => allocations.Sum(bytes => (long)(bytes?.Length ?? 0));

    public static bool Holds(ulong address) => (address & Tag) == Tag;

    public ulong Allocate(int bytes)
    {
        allocations.Add([.. Enumerable.Repeat(Garbage, bytes)]);
        return Tag | ((ulong)(allocations.Count - 1) << 32);
    }

    public void Free(ulong address) => allocations[NumberOf(address)] = null;

    public Span<byte> At(ulong address, int length) =>
        Holds(address) && NumberOf(address) < allocations.Count && allocations[NumberOf(address)] is { } bytes
        && (uint)address + length <= bytes.Length
            ? bytes.AsSpan((int)address, length)
            : throw new PtxException("an illegal memory access");

    private static int NumberOf(ulong address) => (int)((address ^ Tag) >> 32);
}
