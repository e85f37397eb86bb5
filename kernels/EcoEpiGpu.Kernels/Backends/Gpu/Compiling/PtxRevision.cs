using System.Text.RegularExpressions;

namespace EcoEpiGpu.Kernels.Backends.Gpu.Compiling;

/// <summary>Changes to ILGPU's PTX, for which it has no option.</summary>
internal static partial class PtxRevision
{
    private const string Entry = ".visible .entry";

    public static string Of(string ptx)
    {
        // ILGPU also writes an empty function for each intrinsic, which nothing calls.
        string head = ptx[..ptx.IndexOf(".visible", StringComparison.Ordinal)];
        string kernel = ptx[ptx.IndexOf(Entry, StringComparison.Ordinal)..];

        // NVIDIA's assembler fuses a product and a sum unless their rounding is named.
        foreach (string operation in (string[])["add", "sub", "mul"])
            kernel = kernel.Replace($"\t{operation}.f", $"\t{operation}.rn.f", StringComparison.Ordinal);
        return head + WithConstantTable(IndexMask().Replace(kernel, "mov.b32\t$1;"));
    }

    /// <summary><see cref="SlotAccess.Memory.IndexMask"/>, which here would cost an instruction at every access and gain nothing.</summary>
    [GeneratedRegex(@"and\.b32\t(%r\d+, %r\d+), 268435455;")]
    private static partial Regex IndexMask();

    [GeneratedRegex(@"^\t(fma|add|sub|mul|div|setp|selp)\..*0d.*", RegexOptions.Multiline)]
    private static partial Regex UsesOfConstants();

    [GeneratedRegex("0d([0-9A-F]{8}(?!0{8})[0-9A-F]{8})")]
    private static partial Regex LongConstant();

    // An instruction has room for a double's upper half only. Any other takes two moves at every use, or one load from a table.
    private static string WithConstantTable(string kernel)
    {
        var table = new OrderedDictionary<string, int>();
        kernel = kernel.Insert(kernel.IndexOf("\t.reg", StringComparison.Ordinal), "\t.reg .f64 %constant<3>;\n");
        kernel = UsesOfConstants().Replace(kernel, use =>
        {
            List<string> loads = [];
            string instruction = LongConstant().Replace(use.Value, constant =>
            {
                table.TryAdd(constant.Groups[1].Value, table.Count);
                loads.Add($"\tld.const.f64 %constant{loads.Count}, [constants+{sizeof(double) * table[constant.Groups[1].Value]}];\n");
                return $"%constant{loads.Count - 1}";
            });
            return string.Concat(loads) + instruction;
        });
        string numbers = string.Join(", ", table.Keys.Select(bits => $"0x{bits}"));
        return table.Count == 0 ? kernel : $".const .align 8 .b64 constants[{table.Count}] = {{{numbers}}};\n\n{kernel}";
    }
}
