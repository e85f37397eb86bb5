using System.Reflection;
using ILGPU;
using ILGPU.Backends.OpenCL;
using ILGPU.Backends.PTX;
using ILGPU.IR;
using ILGPU.IR.Intrinsics;
using ILGPU.IR.Values;

namespace EcoEpiGpu.Kernels.Backends.Gpu.Compiling;

/// <summary>Instructions that GPUs have and ILGPU does not write: the fused multiply-add, and floor in PTX.</summary>
internal static class Intrinsics
{
    [IntrinsicImplementation]
    public static double MultiplyAdd(double a, double b, double c) => Math.FusedMultiplyAdd(a, b, c);

    [IntrinsicImplementation]
    public static float MultiplyAdd(float a, float b, float c) => MathF.FusedMultiplyAdd(a, b, c);

    public static MethodInfo MultiplyAddIn(Type real) => typeof(Intrinsics).GetMethod(nameof(MultiplyAdd), [real, real, real])!;

    public static Context.Builder WithIntrinsics(this Context.Builder builder)
    {
        const IntrinsicImplementationMode Writes = IntrinsicImplementationMode.GenerateCode;
        var manager = builder.GetIntrinsicManager();
        foreach (var (real, type) in new[] { (typeof(double), BasicValueType.Float64), (typeof(float), BasicValueType.Float32) })
        {
            manager.RegisterUnaryArithmetic(UnaryArithmeticKind.FloorF, type, new PTXIntrinsic(typeof(Intrinsics), nameof(InPtx), Writes));
            manager.RegisterMethod(MultiplyAddIn(real), new PTXIntrinsic(typeof(Intrinsics), nameof(InPtx), Writes));
            manager.RegisterMethod(MultiplyAddIn(real), new CLIntrinsic(typeof(Intrinsics), nameof(InOpenCl), Writes));
        }
        return builder;
    }

    public static void InPtx(PTXBackend backend, PTXCodeGenerator generator, Value value)
    {
        string type = value.BasicValueType == BasicValueType.Float64 ? "f64" : "f32";
        var operands = Array.ConvertAll(value.Nodes.ToArray(), operand => generator.LoadPrimitive(operand));
        var result = generator.AllocateHardware(value);
        using var command = generator.BeginCommand(value is MethodCall ? $"fma.rn.{type}" : $"cvt.rmi.{type}.{type}");
        command.AppendArgument(result);
        foreach (var operand in operands)
            command.AppendArgument(operand);
    }

    public static void InOpenCl(CLBackend backend, CLCodeGenerator generator, Value value)
    {
        var operands = Array.ConvertAll(value.Nodes.ToArray(), operand => generator.Load(operand));
        using var statement = generator.BeginStatement(generator.Allocate(value));
        statement.AppendCommand("fma");
        statement.BeginArguments();
        var type = value.BasicValueType == BasicValueType.Float64 ? ArithmeticBasicValueType.Float64 : ArithmeticBasicValueType.Float32;
        foreach (var operand in operands)
            statement.AppendArgumentWithCast(operand, type);
        statement.EndArguments();
    }
}
