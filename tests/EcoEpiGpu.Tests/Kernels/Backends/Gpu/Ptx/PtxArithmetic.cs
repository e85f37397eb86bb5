using System.Numerics;
using System.Runtime.CompilerServices;

namespace EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;

/// <summary>The opcodes that compute one register from others, as NVIDIA's PTX manual defines them. A register is 64 raw bits.</summary>
internal static class PtxArithmetic
{
    private static readonly Dictionary<string, Operation> Known = new()
    {
        ["mul.wide.u32"] = (a, b, _) => (ulong)(uint)a * (uint)b,
        ["mul.wide.s32"] = (a, b, _) => (ulong)((long)(int)a * (int)b),
        ["cvt.s32.s64"] = (a, _, _) => (uint)a,
        ["cvt.s64.s32"] = (a, _, _) => (ulong)(int)a,
        ["cvta.to.global.u64"] = (a, _, _) => a,
        ["and.pred"] = (a, b, _) => a & b,
        ["or.pred"] = (a, b, _) => a | b,
        ["not.pred"] = (a, _, _) => a ^ 1,
        ["mov.pred"] = (a, _, _) => a,
    };

    static PtxArithmetic()
    {
        AddReals<double>("f64");
        AddReals<float>("f32");
        AddIntegers<int>("s32");
        AddIntegers<uint>("u32");
        AddIntegers<long>("s64");
        AddIntegers<ulong>("u64");
        AddBits<uint>("b32");
        AddBits<ulong>("b64");
    }

    public delegate ulong Operation(ulong a, ulong b, ulong c);

    public static Operation? Of(string opcode) => Known.GetValueOrDefault(opcode);

    private static void AddReals<T>(string type)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        AddNumbers<T>(type);
        Known[$"mov.{type}"] = (a, _, _) => Raw(As<T>(a));

        // The forms with no rounding named are left unknown, since NVIDIA's assembler may fuse them.
        Known[$"add.rn.{type}"] = (a, b, _) => Raw(As<T>(a) + As<T>(b));
        Known[$"sub.rn.{type}"] = (a, b, _) => Raw(As<T>(a) - As<T>(b));
        Known[$"mul.rn.{type}"] = (a, b, _) => Raw(As<T>(a) * As<T>(b));
        Known[$"fma.rn.{type}"] = (a, b, c) => Raw(T.FusedMultiplyAdd(As<T>(a), As<T>(b), As<T>(c)));
        Known[$"div.rn.{type}"] = (a, b, _) => Raw(As<T>(a) / As<T>(b));
        Known[$"rcp.rn.{type}"] = (a, _, _) => Raw(T.One / As<T>(a));
        Known[$"sqrt.rn.{type}"] = (a, _, _) => Raw(T.Sqrt(As<T>(a)));
        Known[$"abs.{type}"] = (a, _, _) => Raw(T.Abs(As<T>(a)));
        Known[$"cvt.rmi.{type}.{type}"] = (a, _, _) => Raw(T.Floor(As<T>(a)));
        Known[$"cvt.rn.{type}.s32"] = (a, _, _) => Raw(T.CreateTruncating((int)a));
        Known[$"cvt.rzi.s32.{type}"] = (a, _, _) => Raw(int.CreateSaturating(As<T>(a)));
        Known[$"setp.neu.{type}"] = (a, b, _) => Truth(As<T>(a) != As<T>(b));
        Known[$"setp.geu.{type}"] = (a, b, _) => Truth(!(As<T>(a) < As<T>(b)));
        Known[$"setp.leu.{type}"] = (a, b, _) => Truth(!(As<T>(a) > As<T>(b)));
    }

    private static void AddIntegers<T>(string type)
        where T : unmanaged, IBinaryInteger<T>
    {
        AddNumbers<T>(type);
        Known[$"add.{type}"] = (a, b, _) => Raw(As<T>(a) + As<T>(b));
        Known[$"sub.{type}"] = (a, b, _) => Raw(As<T>(a) - As<T>(b));
        Known[$"mul.lo.{type}"] = (a, b, _) => Raw(As<T>(a) * As<T>(b));
        Known[$"mad.lo.{type}"] = (a, b, c) => Raw((As<T>(a) * As<T>(b)) + As<T>(c));
        Known[$"rem.{type}"] = (a, b, _) => Raw(As<T>(a) % As<T>(b));
        Known[$"min.{type}"] = (a, b, _) => Raw(T.Min(As<T>(a), As<T>(b)));
        Known[$"shr.{type}"] = (a, b, _) => Raw(As<T>(a) >> Shift<T>(b));
        Known[$"setp.ne.{type}"] = (a, b, _) => Truth(As<T>(a) != As<T>(b));
    }

    // These comparisons are false for NaN, in PTX as in C#.
    private static void AddNumbers<T>(string type)
        where T : unmanaged, INumber<T>
    {
        Known[$"neg.{type}"] = (a, _, _) => Raw(-As<T>(a));
        Known[$"setp.eq.{type}"] = (a, b, _) => Truth(As<T>(a) == As<T>(b));
        Known[$"setp.lt.{type}"] = (a, b, _) => Truth(As<T>(a) < As<T>(b));
        Known[$"setp.le.{type}"] = (a, b, _) => Truth(As<T>(a) <= As<T>(b));
        Known[$"setp.gt.{type}"] = (a, b, _) => Truth(As<T>(a) > As<T>(b));
        Known[$"setp.ge.{type}"] = (a, b, _) => Truth(As<T>(a) >= As<T>(b));
    }

    private static void AddBits<T>(string type)
        where T : unmanaged, IBinaryInteger<T>
    {
        Known[$"mov.{type}"] = (a, _, _) => Raw(As<T>(a));
        Known[$"and.{type}"] = (a, b, _) => Raw(As<T>(a & b));
        Known[$"or.{type}"] = (a, b, _) => Raw(As<T>(a | b));
        Known[$"xor.{type}"] = (a, b, _) => Raw(As<T>(a ^ b));
        Known[$"shl.{type}"] = (a, b, _) => Raw(As<T>(a) << Shift<T>(b));
        Known[$"selp.{type}"] = (a, b, c) => Raw(As<T>(c != 0 ? a : b));
    }

    // PTX clamps a long shift where C# wraps it.
    private static int Shift<T>(ulong bits) =>
        (uint)bits < 8 * Unsafe.SizeOf<T>() ? (int)bits : throw new PtxException("a shift by the whole width");

    private static ulong Truth(bool condition) => condition ? 1UL : 0;

    private static T As<T>(ulong bits)
        where T : unmanaged => Unsafe.SizeOf<T>() == 8 ? Unsafe.BitCast<ulong, T>(bits) : Unsafe.BitCast<uint, T>((uint)bits);

    private static ulong Raw<T>(T value)
        where T : unmanaged => Unsafe.SizeOf<T>() == 8 ? Unsafe.BitCast<T, ulong>(value) : Unsafe.BitCast<T, uint>(value);
}
