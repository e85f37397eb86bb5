using System.Reflection.Emit;
using EcoEpiGpu.Kernels.Backends.Gpu.Compiling;
using EcoEpiGpu.Kernels.Graph;
using ILGPU;
using ILGPU.Util;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>
/// The IL for each operation on one number, in the forms that ILGPU 1.5.3 compiles correctly. A condition is a bool.
/// ILGPU flips a comparison's treatment of NaN when it moves a constant to the right, so constants are put there already.
/// </summary>
internal sealed class ScalarIL(ILGenerator il, Precision precision)
{
    private Type Maths => precision.IsDouble ? typeof(Math) : typeof(MathF);

    public void Constant(double value)
    {
        if (precision.IsDouble)
            il.Emit(OpCodes.Ldc_R8, value);
        else
            il.Emit(OpCodes.Ldc_R4, (float)value);
    }

    public void Compute(Expr node, Action<Expr> push)
    {
        switch (node.Op)
        {
            case Op.Less:
                Less(node.A, node.B, push);
                break;
            case Op.LessOrEqual:
                // Not the negation of "greater", which NaN would pass.
                Less(node.A, node.B, push);
                Equal(node.A, node.B, push);
                il.Emit(OpCodes.Or);
                break;
            case Op.Equal:
                Equal(node.A, node.B, push);
                break;
            case Op.Min or Op.Max:
                Less(node.Op == Op.Min ? node.A : node.B, node.Op == Op.Min ? node.B : node.A, push);
                push(node.A);
                push(node.B);
                Finish(Op.Select);
                break;
            case Op.MultiplyAdd or Op.MultiplySubtract or Op.MultiplyAddNegated:
                foreach (var (k, operand) in node.Operands.Index())
                {
                    push(operand);
                    if ((k, node.Op) is (0, Op.MultiplyAddNegated) or (2, Op.MultiplySubtract))
                        il.Emit(OpCodes.Neg);
                }
                il.Emit(OpCodes.Call, Intrinsics.MultiplyAddIn(precision.Type));
                break;
            case Op.Add or Op.Subtract or Op.Multiply when WouldBeRegrouped(node):
                foreach (var operand in node.Operands)
                {
                    push(operand);
                    if (operand.IsConstant)
                        Hide();
                }
                Finish(node.Op);
                break;
            case Op.BitsRotate:
                push(node.A);
                il.Emit(OpCodes.Ldc_I4, (int)node.B.Value);
                Finish(node.Op);
                break;
            default:
                Array.ForEach(node.Operands, push);
                Finish(node.Op);
                break;
        }
    }

    // ILGPU turns (x + a) + b into x + (a + b), and likewise products, which loses digits and can overflow.
    private static bool WouldBeRegrouped(Expr node) =>
        node.Operands.Any(operand => operand.IsConstant)
        && node.Operands.Any(inner => inner.Op is Op.Add or Op.Subtract or Op.Multiply
            && (inner.Op == Op.Multiply) == (node.Op == Op.Multiply)
            && inner.Operands.Any(operand => operand.IsConstant));

    // Makes the constant on the stack look variable to ILGPU.
    private void Hide() => il.Emit(OpCodes.Call, typeof(Bits).GetMethod(nameof(Bits.Opaque))!.MakeGenericMethod(precision.Type));

    private void Less(Expr a, Expr b, Action<Expr> push)
    {
        push(a.IsConstant ? b : a);
        push(a.IsConstant ? a : b);
        il.Emit(a.IsConstant ? OpCodes.Cgt : OpCodes.Clt);
    }

    private void Equal(Expr a, Expr b, Action<Expr> push)
    {
        push(a.IsConstant ? b : a);
        push(a.IsConstant ? a : b);
        il.Emit(OpCodes.Ceq);
    }

    private void Finish(Op op)
    {
        switch (op)
        {
            case Op.Abs or Op.Sqrt or Op.Floor:
                il.Emit(OpCodes.Call, Maths.GetMethod(op.ToString(), [precision.Type])!);
                break;
            case Op.IntoExponent or Op.Exponent or Op.RoughInverse:
                il.Emit(OpCodes.Call, typeof(Bits).GetMethod(op.ToString(), [precision.Type])!);
                break;
            case Op.BitsAdd or Op.BitsXor or Op.BitsRotate or Op.BitsFraction:
                il.Emit(OpCodes.Call, typeof(Bits).GetMethod(op.ToString())!);
                break;
            case Op.Select:
                il.Emit(OpCodes.Call, typeof(Utilities).GetMethod(nameof(Utilities.Select))!.MakeGenericMethod(precision.Type));
                break;
            case Op.Not:
                il.Emit(OpCodes.Call, typeof(Bits).GetMethod(nameof(Bits.Not))!);
                break;
            default:
                il.Emit(CodeOf(op));
                break;
        }
    }

    private static OpCode CodeOf(Op op) => op switch
    {
        Op.Add => OpCodes.Add,
        Op.Subtract => OpCodes.Sub,
        Op.Multiply => OpCodes.Mul,
        Op.Divide => OpCodes.Div,
        Op.Negate => OpCodes.Neg,
        Op.And => OpCodes.And,
        Op.Or => OpCodes.Or,
        _ => throw new ArgumentOutOfRangeException(nameof(op), op, "It should have been lowered."),
    };

    internal static class Bits
    {
        public static T Opaque<T>(T constant)
            where T : unmanaged => Utilities.Select(Group.DimX > 0, constant, default);

        // ILGPU would turn !(a < b) into a >= b, which in OpenCL is false for NaN.
        public static bool Not(bool condition) => Utilities.Select(condition, 0, 1) > 0;

        public static double IntoExponent(double x) => Interop.IntAsFloat(Interop.FloatAsInt(x) << 52);

        public static float IntoExponent(float x) => Interop.IntAsFloat(Interop.FloatAsInt(x) << 23);

        public static double Exponent(double x) => ((int)(Interop.FloatAsInt(x) >> 52) & 0x7FF) - 1023;

        public static float Exponent(float x) => ((int)(Interop.FloatAsInt(x) >> 23) & 0xFF) - 127;

        public static double RoughInverse(double x) => Interop.IntAsFloat((2046UL << 52) - Interop.FloatAsInt(x));

        public static float RoughInverse(float x) => Interop.IntAsFloat((254U << 23) - Interop.FloatAsInt(x));

        public static double BitsAdd(double a, double b) => Interop.IntAsFloat(Interop.FloatAsInt(a) + Interop.FloatAsInt(b));

        public static double BitsXor(double a, double b) => Interop.IntAsFloat(Interop.FloatAsInt(a) ^ Interop.FloatAsInt(b));

        public static double BitsRotate(double x, int left) =>
            Interop.IntAsFloat((Interop.FloatAsInt(x) << left) | (Interop.FloatAsInt(x) >> (64 - left)));

        public static double BitsFraction(double x) => Interop.IntAsFloat((Interop.FloatAsInt(x) >> 12) | (1023UL << 52));
    }
}
