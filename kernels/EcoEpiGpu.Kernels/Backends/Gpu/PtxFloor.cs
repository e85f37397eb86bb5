using ILGPU;
using ILGPU.Backends.PTX;
using ILGPU.IR;
using ILGPU.IR.Intrinsics;
using ILGPU.IR.Values;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>Floor as one PTX instruction. Every exp has a floor, and ILGPU.Algorithms swaps in one of fifty, with branches.</summary>
internal static class PtxFloor
{
    /// <summary>The last implementation to be registered is used, so this goes after ILGPU.Algorithms.</summary>
    public static Context.Builder WithPtxFloor(this Context.Builder builder)
    {
        var instruction = new PTXIntrinsic(typeof(PtxFloor), nameof(Generate), IntrinsicImplementationMode.GenerateCode);
        builder.GetIntrinsicManager().RegisterUnaryArithmetic(UnaryArithmeticKind.FloorF, BasicValueType.Float64, instruction);
        builder.GetIntrinsicManager().RegisterUnaryArithmetic(UnaryArithmeticKind.FloorF, BasicValueType.Float32, instruction);
        return builder;
    }

    public static void Generate(PTXBackend backend, PTXCodeGenerator generator, Value floor)
    {
        var x = generator.LoadPrimitive(floor[0]);
        var result = generator.AllocateHardware(floor);
        using var command = generator.BeginCommand(floor.BasicValueType == BasicValueType.Float64 ? "cvt.rmi.f64.f64" : "cvt.rmi.f32.f32");
        command.AppendArgument(result);
        command.AppendArgument(x);
    }
}
