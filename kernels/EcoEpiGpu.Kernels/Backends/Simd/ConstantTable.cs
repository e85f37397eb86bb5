using System.Runtime.InteropServices;
using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Backends.Simd;

/// <summary>A method's constants, each repeated for some lanes, at an address that holds for as long as the table lives.</summary>
internal sealed class ConstantTable
{
    /// <summary>A field, since emitted code would not inline a property.</summary>
    internal readonly nint Address;

    private readonly List<double> values;
    private readonly byte[] memory;
    private readonly int bytes;

    public ConstantTable(IEnumerable<Expr> operands, Precision precision, int lanes)
    {
        values = [.. operands.Where(operand => operand.IsConstant).Distinct().Select(constant => constant.Value)];
        bytes = lanes * precision.Bytes;
        memory = GC.AllocateArray<byte>((values.Count + 1) * bytes, pinned: true);
        int padding = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(memory, 0) & (bytes - 1));
        foreach (var (k, value) in values.Index())
        {
            var entry = memory.AsSpan(padding + (k * bytes), bytes);
            if (precision.IsDouble)
                MemoryMarshal.Cast<byte, double>(entry).Fill(value);
            else
                MemoryMarshal.Cast<byte, float>(entry).Fill((float)value);
        }
        Address = Marshal.UnsafeAddrOfPinnedArrayElement(memory, padding);
    }

    public int OffsetOf(double value) => values.IndexOf(value) * bytes;
}
