using EcoEpiGpu.Models;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Sweeps.Scheduling;

namespace EcoEpiGpu.Sweeps.Trials;

/// <summary>A few cells of a small model. Between them, the files in <c>Cases</c> run every kind of kernel.</summary>
internal sealed record TrialCase(string Name, Model Model)
{
    private const string Prefix = "trials/";

    public static IReadOnlyList<TrialCase> All { get; } =
        [.. BuiltInModels.NamesUnder(Prefix).Select(name => new TrialCase(name, Model.Parse(BuiltInModels.Resource(Prefix + name), name)))];

    /// <summary>Whether single precision plays any part in it, when asked for.</summary>
    public bool UsesSingle => !DeviceChoice.AlwaysNeedsDouble(ModelVariants.ForMap(Model).First);
}
