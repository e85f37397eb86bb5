using System.Collections.Concurrent;
using EcoEpiGpu.Kernels.Dynamics;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators;
using EcoEpiGpu.Kernels.LongRuns;
using EcoEpiGpu.Kernels.Orbits;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Kernels.Screening;

namespace EcoEpiGpu.Dynamics;

/// <summary>The kernel programs of one model, each recorded when first needed and shared by all threads and devices.</summary>
internal sealed class ModelPrograms(ModelDynamics dynamics)
{
    /// <summary>Enough for three pulses in a period, or for the terms of a school year. A cell with more goes to the inquiry.</summary>
    private const int MostPieces = 10;

    private readonly ConcurrentDictionary<int, Lazy<ScreenProgram>> screens = [];
    private readonly Lazy<LongRunProgram> longRun = new(() => new LongRunProgram(dynamics.Field, PiecesOf(dynamics)));
    private readonly ConcurrentDictionary<Precision, Lazy<KernelProgram>> fixedSteps = [];
    private readonly ConcurrentDictionary<int, Lazy<LegProgram>> legs = [];

    /// <summary>Whether the first pass can judge this model at all.</summary>
    public bool CanScreen => !dynamics.Forcing.IsPresent && dynamics.Size <= ScreenProgram.MostStates;

    /// <summary>Whether the kernel for long runs can. It chooses its own steps.</summary>
    public bool CanRunLong => dynamics.Model.Solver.FixedStep is null && (CanScreen || dynamics.Forcing.IsPresent);

    /// <summary>The most pieces into which that kernel can cut a period of the forcing.</summary>
    public int Pieces => PiecesOf(dynamics);

    public LongRunProgram LongRun => longRun.Value;

    public ScreenProgram Screen(Precision precision, Method method) =>
        screens.GetOrAdd((16 * (int)method) + precision.Bytes, _ => new(() => new ScreenProgram(dynamics.Field, method, precision))).Value;

    public KernelProgram FixedStep(Precision precision) => fixedSteps.GetOrAdd(precision, _ => new(() => RecordFixedStep(precision))).Value;

    public LegProgram For(Leg leg) => legs.GetOrAdd(
        (2 * (int)leg.Method) + (leg.Tangent is null ? 0 : 1),
        static (key, field) => new(() => new LegProgram(field, (Method)(key / 2), key % 2 == 1)),
        dynamics.Field).Value;

    private static int PiecesOf(ModelDynamics dynamics) => !dynamics.Forcing.IsPresent ? 0 : dynamics.Forcing.MaySwitch ? MostPieces : 1;

    private KernelProgram RecordFixedStep(Precision precision)
    {
        var (model, field) = (dynamics.Model, dynamics.Field);
        bool[] heldAtZero = [.. field.Kinds.Select(kind => kind == StateKind.Absorbing)];
        return FixedStepProgram.Of(dynamics.Plain(), field.Parameters, heldAtZero, model.Solver.FixedStep!.Value, precision);
    }
}
