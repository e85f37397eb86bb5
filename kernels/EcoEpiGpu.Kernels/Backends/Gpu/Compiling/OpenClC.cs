using System.Collections.Immutable;
using System.Reflection;
using ILGPU;
using ILGPU.Backends;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.OpenCL;
using ILGPU.IR.Transformations;
using ILGPU.IR.Types;
using ILGPU.Runtime.OpenCL;

namespace EcoEpiGpu.Kernels.Backends.Gpu.Compiling;

/// <summary>OpenCL's language. Below O2, ILGPU leaves generic pointers, which some devices lack.</summary>
internal sealed class OpenClC(bool hasDouble, CLCVersion version, CLDeviceVendor vendor) : KernelLanguage(OptimizationLevel.O2)
{
    /// <summary>A view is passed as a buffer and a pair of numbers: where in it the view begins, and its length.</summary>
    private const int FieldsOfView = 2;

    /// <summary>Of 128 on Intel's chips, and 256 on AMD's. With more, their compilers spill.</summary>
    public override int Registers => vendor == CLDeviceVendor.Intel ? 48 : 144;

    protected override string Target => $"OpenCL C {version} {hasDouble} {vendor}";

    public override CompiledKernel Read(Context context, MethodInfo signature, string text)
    {
        using var types = new TypeInformationManager();
        var description = EntryPointDescription.FromImplicitlyGroupedKernel(signature);
        return new CLCompiledKernel(context, new(description, default, Specialization, types, FieldsOfView), null, text, version);
    }

    protected override Backend CreateBackend(Context context)
    {
        var capabilities = new CLCapabilityContext(
            float16: false, float64: hasDouble, genericAddressSpace: true, int64_Atomics: false, subGroups: false);
        var backend = new CLBackend(context, capabilities, vendor, version);

        // The last pass reorders all operations, which would undo their schedule. There is no option for it.
        var property = typeof(Backend).GetProperty("KernelTransformers", BindingFlags.Instance | BindingFlags.NonPublic)!;
        property.SetValue(backend, ImmutableArray.CreateRange(
            (ImmutableArray<Transformer>)property.GetValue(backend)!,
            passes => Transformer.Create(passes.Configuration, passes.Transformations.RemoveAll(pass => pass is CodePlacement))));
        return backend;
    }

    protected override string TextOf(CompiledKernel kernel) => $"#pragma OPENCL FP_CONTRACT OFF\n{((CLCompiledKernel)kernel).Source}";
}
