using System.Collections.Immutable;
using System.Reflection;
using ILGPU.Backends;
using ILGPU.IR.Transformations;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>Changes the passes of ILGPU's back ends, for which it has no option.</summary>
internal static class BackendPasses
{
    /// <summary>At O2 the last pass reorders all operations, which would undo their schedule.</summary>
    public static void RemoveCodePlacement(this Backend backend)
    {
        var property = typeof(Backend).GetProperty("KernelTransformers", BindingFlags.Instance | BindingFlags.NonPublic)!;
        property.SetValue(backend, ImmutableArray.CreateRange(
            (ImmutableArray<Transformer>)property.GetValue(backend)!,
            passes => Transformer.Create(passes.Configuration, passes.Transformations.RemoveAll(pass => pass is CodePlacement))));
    }
}
