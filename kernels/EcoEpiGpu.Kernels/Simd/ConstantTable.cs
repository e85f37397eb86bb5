using System.Runtime.InteropServices;
using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Simd;

/// <summary>A method's constants, at an address that holds for as long as the table lives.</summary>
internal sealed class ConstantTable
{
    /// <summary>A field, since emitted code would not inline a property.</summary>
    internal readonly nint Address;

    private readonly List<double> values;
    private readonly byte[] memory;
    private readonly int bytes;

    public ConstantTable(IEnumerable<Expr> operands, Precision precision)
    {
        values = [.. operands.Where(operand => operand.IsConstant).Distinct().Select(constant => constant.Value)];
        bytes = precision.Bytes;
        memory = GC.AllocateArray<byte>(values.Count * bytes, pinned: true);
        foreach (var (k, value) in values.Index())
            (precision.IsDouble ? BitConverter.GetBytes(value) : BitConverter.GetBytes((float)value)).CopyTo(memory, k * bytes);
        Address = Marshal.UnsafeAddrOfPinnedArrayElement(memory, 0);
    }

    public int OffsetOf(double value) => values.IndexOf(value) * bytes;
}
