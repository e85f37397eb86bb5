using EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;
using Xunit.Abstractions;

[assembly: TestCollectionOrderer("EcoEpiGpu.Tests.Support.LongestFirst", "EcoEpiGpu.Tests")]

namespace EcoEpiGpu.Tests.Support;

/// <summary>The GPU tests run one after another and take over half of the run, so a late start would leave a core idle.</summary>
public sealed class LongestFirst : ITestCollectionOrderer
{
    public IEnumerable<ITestCollection> OrderTestCollections(IEnumerable<ITestCollection> testCollections) =>
        testCollections.OrderBy(collection => collection.DisplayName != SimulatedCuda.Collection);
}
