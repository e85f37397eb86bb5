using System.Collections.Concurrent;
using EcoEpiGpu.Kernels.Classification.Equilibria;
using EcoEpiGpu.Kernels.Classification.Passes;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Structure.Fields;

/// <summary>The kernel programs of one model, each recorded when first needed and shared by all threads and devices.</summary>
internal sealed class ModelPrograms(ModelDynamics dynamics)
{
    /// <summary>
    /// Enough for three pulses in a period, or for the terms of a school year. A cell with more goes to the reference classifier.
    /// </summary>
    private const int MostPieces = 10;

    private readonly ConcurrentDictionary<string, Lazy<object>> programs = [];
    private readonly ConcurrentDictionary<int, Lazy<IntervalProgram>> intervals = [];

    /// <summary>Whether kernels can judge this model at all. Under forcing they choose their own steps.</summary>
    public bool HasVerdicts => dynamics.Model.Solver.FixedStep is null || !dynamics.Forcing.IsPresent;

    /// <summary>Whether its linear algebra is done in loops, which need double precision.</summary>
    public bool IsLarge => dynamics.Size > StoredMatrix.MostUnrolled;

    /// <summary>The most pieces into which a long run can cut a period of the forcing.</summary>
    public int Pieces => dynamics.Forcing.MaySwitch ? MostPieces : 1;

    public HeteroclinicProgram Heteroclinic => Once("heteroclinic", () => new HeteroclinicProgram(dynamics.Field));

    public FirstPassProgram FirstPass(Precision precision, Method method) =>
        Once($"firstPass {precision.Bytes} {(int)method}", () => new FirstPassProgram(dynamics.Field, method, precision));

    public LongRunProgram LongRun(Method method, bool forced, int history = Delays.UsualSteps) =>
        Once($"long run {forced} {(int)method} {history}", () => new LongRunProgram(dynamics.Field, forced ? Pieces : 0, method, history));

    public FloquetProgram Floquet(Method method) => Once($"floquet {(int)method}", () => new FloquetProgram(dynamics.Field, method));

    public KernelProgram FixedStep(Precision precision) => Once($"fixed step {precision.Bytes}", () => RecordFixedStep(precision));

    public IterationProgram Iteration => Once("iteration", () => new IterationProgram(dynamics.Field));

    public IntervalProgram For(IntegrationInterval interval) => intervals.GetOrAdd(
        (2 * (int)interval.Method) + (interval.Tangent is null ? 0 : 1),
        static (key, field) => new(() => new IntervalProgram(field, (Method)(key / 2), key % 2 == 1)),
        dynamics.Field).Value;

    private T Once<T>(string name, Func<T> record)
        where T : class => (T)programs.GetOrAdd(name, _ => new(record)).Value;

    private KernelProgram RecordFixedStep(Precision precision)
    {
        var (model, field) = (dynamics.Model, dynamics.Field);
        bool[] heldAtZero = [.. field.Kinds.Select(kind => kind == StateKind.Absorbing)];
        return FixedStepProgram.Of(dynamics.Plain(), field.Parameters, heldAtZero, model.Solver.FixedStep!.Value, precision);
    }
}
