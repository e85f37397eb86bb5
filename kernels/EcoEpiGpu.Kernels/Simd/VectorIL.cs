using System.Collections.Concurrent;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.Intrinsics.X86;
using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Simd;

/// <summary>The IL for each operation on vectors. It calls the intrinsics directly, since the JIT stops inlining in long methods.</summary>
internal sealed class VectorIL(ILGenerator il, SimdWidth width, Precision precision)
{
    private static readonly ConcurrentDictionary<string, MethodInfo> Methods = [];

    public Type Type { get; } = width.Vector.MakeGenericType(precision.Type);

    private Type Bits => precision.IsDouble ? typeof(ulong) : typeof(uint);

    // Adding this to a small whole number leaves that number in the low bits.
    private double Shifter => Math.ScaleB(1, precision.MantissaBits);

    public void Constant(double value)
    {
        if (precision.IsDouble)
            il.Emit(OpCodes.Ldc_R8, value);
        else
            il.Emit(OpCodes.Ldc_R4, (float)value);
        Call("Create", precision.Type);
    }

    /// <summary>a·b + c, in one rounding where the processor can.</summary>
    public void MultiplyAdd() => Call("MultiplyAddEstimate", Type, Type, Type);

    /// <summary>Applies an operation to the operands that <paramref name="push"/> loads. A condition is a mask of all ones or zeros.</summary>
    public void Apply(Op op, int operands, Action<int> push)
    {
        if (op is Op.Min or Op.Max && !Sse2.IsSupported)
        {
            // Only x86's own min and max treat NaN as the graph defines.
            Apply(Op.Less, 2, k => push(op == Op.Min ? k : 1 - k));
            Apply(Op.Select, 2, push);
            return;
        }
        for (int k = 0; k < operands; k++)
            push(k);
        if (op == Op.TwoToThe)
        {
            Constant(Shifter + precision.MaxExponent);
            Call("Add", Type, Type);
            Shift("ShiftLeft");
        }
        else if (op == Op.Exponent)
        {
            Shift("ShiftRightLogical");
            Constant(Shifter);
            Call("BitwiseOr", Type, Type);
            Constant(Shifter + precision.MaxExponent);
            Call("Subtract", Type, Type);
        }
        else
        {
            Call(NameOf(op), [.. Enumerable.Repeat(Type, op == Op.Select ? 3 : operands)]);
        }
    }

    private static string NameOf(Op op) => op switch
    {
        Op.Add or Op.Subtract or Op.Multiply or Op.Divide or Op.Negate or Op.Abs or Op.Sqrt or Op.Floor => op.ToString(),
        Op.Min => "MinNative",
        Op.Max => "MaxNative",
        Op.Select => "ConditionalSelect",
        Op.Less => "LessThan",
        Op.LessOrEqual => "LessThanOrEqual",
        Op.Equal => "Equals",
        Op.And => "BitwiseAnd",
        Op.Or => "BitwiseOr",
        Op.Not => "OnesComplement",
        _ => throw new ArgumentOutOfRangeException(nameof(op), op, "It should have been lowered."),
    };

    private void Shift(string name)
    {
        var reinterpret = width.Functions.GetMethod("As")!;
        il.Emit(OpCodes.Call, reinterpret.MakeGenericMethod(precision.Type, Bits));
        il.Emit(OpCodes.Ldc_I4, precision.MantissaBits);
        Call(name, width.Vector.MakeGenericType(Bits), typeof(int));
        il.Emit(OpCodes.Call, reinterpret.MakeGenericMethod(Bits, precision.Type));
    }

    private void Call(string name, params Type[] parameters) =>
        il.Emit(OpCodes.Call, Methods.GetOrAdd($"{name} {width.Bytes} {precision.Bytes}", _ => Find(name, parameters)));

    private MethodInfo Find(string name, Type[] parameters) => width.Functions.GetMember(name, BindingFlags.Public | BindingFlags.Static)
        .Cast<MethodInfo>()
        .Select(method => method.IsGenericMethodDefinition ? method.MakeGenericMethod(precision.Type) : method)
        .First(method => method.GetParameters().Select(p => p.ParameterType).SequenceEqual(parameters));
}
