using EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Kernels.Backends.Gpu;

[Collection(SimulatedCuda.Collection)]
[Trait("Tier", "Slow")]
public class GpuKnownCaseTests
{
    public static TheoryData<string, string> ModelsOnDevices =>
        Cases.Pairs(KnownCase.All.Select(known => known.Model).Distinct(), ["ptx", "pocl"]);

    [SkippableTheory]
    [MemberData(nameof(ModelsOnDevices))]
    public void Paper_and_hard_cases_get_their_known_verdicts(string model, string device) =>
        KnownCase.CheckAll(model, TestDevices.Named(device));
}
