using System.Collections.Concurrent;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.Intrinsics.X86;
using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Backends.Simd;

/// <summary>
/// The IL for each operation on vectors. It calls the intrinsics themselves, which for arithmetic are the operators:
/// the JIT stops inlining wrappers such as Vector512.Add in a long method.
/// </summary>
internal sealed class VectorIL(ILGenerator il, SimdWidth width, Precision precision)
{
    private static readonly ConcurrentDictionary<string, MethodInfo> Methods = [];

    private readonly Dictionary<string, MethodInfo> known = [];

    public Type Type { get; } = width.Vector.MakeGenericType(precision.Type);

    private Type Bits => precision.IsDouble ? typeof(ulong) : typeof(uint);

    private Type BitsVector => width.Vector.MakeGenericType(Bits);

    /// <summary>Makes a vector of the number on the stack.</summary>
    public void Broadcast() => Call("Create", precision.Type);

    /// <summary>
    /// Applies an operation to the operands that <paramref name="push"/> loads. A condition is a mask of all ones or zeros.
    /// </summary>
    public void Apply(Expr node, Action<int> push)
    {
        void PushBits(int k)
        {
            push(k);
            AsBits();
        }

        switch (node.Op)
        {
            case Op.BitsAdd or Op.BitsXor:
                PushBits(0);
                PushBits(1);
                OnBits(node.Op == Op.BitsAdd ? "op_Addition" : "op_ExclusiveOr", BitsVector);
                break;
            case Op.BitsRotate:
                Rotate(() => push(0), (int)node.B.Value);
                break;
            case Op.BitsFraction:
                push(0);
                Shift("op_UnsignedRightShift", 64 - precision.MantissaBits);
                Constant(1);
                Call("op_BitwiseOr", Type, Type);
                break;
            default:
                Apply(node.Op, node.Operands.Length, push);
                break;
        }
    }

    private void Rotate(Action push, int left)
    {
        push();
        if (width is { IsNative: true, Bytes: 64 } && Avx512F.IsSupported)
        {
            AsBits();
            il.Emit(OpCodes.Ldc_I4, left);
            il.Emit(OpCodes.Call, typeof(Avx512F).GetMethod(nameof(Avx512F.RotateLeft), [BitsVector, typeof(byte)])!);
            AsNumbers();
            return;
        }
        Shift("op_LeftShift", left);
        push();
        Shift("op_UnsignedRightShift", 64 - left);
        Call("op_BitwiseOr", Type, Type);
    }

    private void Apply(Op op, int operands, Action<int> push)
    {
        if (op is Op.MultiplyAdd or Op.MultiplySubtract or Op.MultiplyAddNegated)
        {
            Fused(op, push);
            return;
        }
        if (op is Op.Min or Op.Max && !Sse2.IsSupported)
        {
            // Only x86's own min and max treat NaN as the graph defines.
            Apply(Op.Less, 2, k => push(op == Op.Min ? k : 1 - k));
            Apply(Op.Select, 2, push);
            return;
        }
        if (op == Op.Select && width.Bytes == 32 && Avx.IsSupported && !Avx512F.IsSupported)
        {
            // The JIT cannot tell that a condition from memory is a mask, and would select bit by bit in three instructions.
            for (int k = 2; k >= 0; k--)
                push(k);
            Call(typeof(Avx), nameof(Avx.BlendVariable), [Type, Type, Type]);
            return;
        }
        if (op == Op.RoughInverse)
        {
            Constant(Math.ScaleB(1, precision.MaxExponent));
            AsBits();
            push(0);
            AsBits();
            OnBits("op_Subtraction", BitsVector);
            return;
        }
        for (int k = 0; k < operands; k++)
            push(k);
        if (op == Op.IntoExponent)
        {
            Shift("op_LeftShift", precision.MantissaBits);
        }
        else if (op == Op.Exponent)
        {
            // The sign of a NaN differs between devices.
            Call("Abs", Type);
            Shift("op_UnsignedRightShift", precision.MantissaBits);
            Constant(precision.Shifter);
            Call("op_BitwiseOr", Type, Type);
            Constant(precision.Shifter + precision.MaxExponent);
            Call("op_Subtraction", Type, Type);
        }
        else
        {
            Call(NameOf(op), [.. Enumerable.Repeat(Type, op == Op.Select ? 3 : operands)]);
        }
    }

    private static string NameOf(Op op) => op switch
    {
        Op.Add => "op_Addition",
        Op.Subtract => "op_Subtraction",
        Op.Multiply => "op_Multiply",
        Op.Divide => "op_Division",
        Op.Negate => "op_UnaryNegation",
        Op.Abs or Op.Sqrt or Op.Floor => op.ToString(),
        Op.Min => "MinNative",
        Op.Max => "MaxNative",
        Op.Select => "ConditionalSelect",
        Op.Less => "LessThan",
        Op.LessOrEqual => "LessThanOrEqual",
        Op.Equal => "Equals",
        Op.And => "op_BitwiseAnd",
        Op.Or => "op_BitwiseOr",
        Op.Not => "op_OnesComplement",
        _ => throw new ArgumentOutOfRangeException(nameof(op), op, "It should have been lowered."),
    };

    // The JIT does not fold a negation into the portable form, so x86's own forms are named.
    private void Fused(Op op, Action<int> push)
    {
        var native = !width.IsNative || !Fma.IsSupported ? null : width.Bytes == 64 ? typeof(Avx512F) : typeof(Fma);
        for (int k = 0; k < 3; k++)
        {
            push(k);
            if (native is null && (k, op) is (0, Op.MultiplyAddNegated) or (2, Op.MultiplySubtract))
                Call("op_UnaryNegation", Type);
        }
        if (native is null)
            Call("FusedMultiplyAdd", Type, Type, Type);
        else
            Call(native, native == typeof(Fma) ? $"{op}" : $"Fused{op}", [Type, Type, Type]);
    }

    private void Constant(double value)
    {
        il.Emit(OpCodes.Ldc_R8, value);
        il.Emit(precision.IsDouble ? OpCodes.Conv_R8 : OpCodes.Conv_R4);
        Broadcast();
    }

    private void Shift(string name, int places)
    {
        AsBits();
        il.Emit(OpCodes.Ldc_I4, places);
        OnBits(name, typeof(int));
    }

    private void AsBits() => il.Emit(OpCodes.Call, width.Functions.GetMethod("As")!.MakeGenericMethod(precision.Type, Bits));

    // The result is a vector of numbers again.
    private void OnBits(string name, Type second)
    {
        il.Emit(OpCodes.Call, BitsVector.GetMethod(name, [BitsVector, second])!);
        AsNumbers();
    }

    private void AsNumbers() => il.Emit(OpCodes.Call, width.Functions.GetMethod("As")!.MakeGenericMethod(Bits, precision.Type));

    private void Call(string name, params Type[] parameters) =>
        Call(name.StartsWith("op_", StringComparison.Ordinal) ? parameters[0] : width.Functions, name, parameters);

    private void Call(Type owner, string name, Type[] parameters)
    {
        if (!known.TryGetValue(name, out var method))
            known[name] = method = Methods.GetOrAdd($"{name} {width.Bytes} {precision.Bytes}", _ => Find(owner, name, parameters));
        il.Emit(OpCodes.Call, method);
    }

    private MethodInfo Find(Type owner, string name, Type[] parameters) => owner.GetMember(name, BindingFlags.Public | BindingFlags.Static)
        .Cast<MethodInfo>()
        .Select(method => method.IsGenericMethodDefinition ? method.MakeGenericMethod(precision.Type) : method)
        .First(method => method.GetParameters().Select(p => p.ParameterType).SequenceEqual(parameters));
}
