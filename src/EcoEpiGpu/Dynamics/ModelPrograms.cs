using System.Collections.Concurrent;
using EcoEpiGpu.Kernels.Dynamics;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators;
using EcoEpiGpu.Kernels.Orbits;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Kernels.Screening;

namespace EcoEpiGpu.Dynamics;

/// <summary>The kernel programs of one model, each recorded when first needed and shared by all threads and devices.</summary>
internal sealed class ModelPrograms(ModelDynamics dynamics)
{
    private readonly ConcurrentDictionary<Precision, Lazy<ScreenProgram>> screens = [];
    private readonly ConcurrentDictionary<Precision, Lazy<KernelProgram>> fixedSteps = [];
    private readonly ConcurrentDictionary<int, Lazy<LegProgram>> legs = [];

    /// <summary>Whether the first pass can judge this model at all.</summary>
    public bool CanScreen => !dynamics.Forcing.IsPresent && dynamics.Size <= ScreenProgram.MostStates;

    public ScreenProgram Screen(Precision precision) => screens.GetOrAdd(precision, _ => new(() => RecordScreen(precision))).Value;

    public KernelProgram FixedStep(Precision precision) => fixedSteps.GetOrAdd(precision, _ => new(() => RecordFixedStep(precision))).Value;

    public LegProgram For(Leg leg) => legs.GetOrAdd(
        (2 * (int)leg.Method) + (leg.Tangent is null ? 0 : 1),
        static (key, field) => new(() => new LegProgram(field, (Method)(key / 2), key % 2 == 1)),
        dynamics.Field).Value;

    private ScreenProgram RecordScreen(Precision precision) =>
        new(dynamics.Field, dynamics.Model.Solver.FixedStep is null ? Method.DormandPrince : Method.RungeKutta4, precision);

    private KernelProgram RecordFixedStep(Precision precision)
    {
        var (model, field) = (dynamics.Model, dynamics.Field);
        bool[] heldAtZero = [.. field.Kinds.Select(kind => kind == StateKind.Absorbing)];
        return FixedStepProgram.Of(dynamics.Plain(), field.Parameters, heldAtZero, model.Solver.FixedStep!.Value, precision);
    }
}
