using System.Collections.Concurrent;
using System.Numerics;
using EcoEpiGpu.Kernels.Classification.Equilibria;
using EcoEpiGpu.Kernels.Classification.Passes;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Motions;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Integrators.Runs;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Models;

namespace EcoEpiGpu.Structure.Fields;

/// <summary>The kernel programs of one model, each recorded when first needed and shared by all threads and devices.</summary>
internal sealed class ModelPrograms(ModelDynamics dynamics)
{
    /// <summary>
    /// Enough for three pulses in a period, or for the terms of a school year. A cell with more goes to the reference classifier.
    /// </summary>
    private const int MostPieces = 10;

    /// <summary>A run to a date may have this many pieces between its switches. The host steers one with more.</summary>
    private const int MostRunPieces = 512;

    private readonly ConcurrentDictionary<object, Lazy<object>> programs = [];
    private readonly ConcurrentDictionary<int, Lazy<IntervalProgram>> intervals = [];

    /// <summary>Whether kernels can judge this model at all. Under forcing they choose their own steps.</summary>
    public bool HasVerdicts => dynamics.Model.Solver.FixedStep is null || !dynamics.Forcing.IsPresent;

    /// <summary>Whether its linear algebra is done in loops, which need double precision.</summary>
    public bool IsLarge => dynamics.Size > StoredMatrix.MostUnrolled;

    /// <summary>Why its kernels need double precision, whatever they are run for. Null if some can use single.</summary>
    public string? WhyDouble =>
        dynamics.Model.Kind.WhyNot(Ability.SinglePrecision) ?? (dynamics.Model.Solver.Until is null && IsLarge
            ? $"a model of more than {StoredMatrix.MostUnrolled} states needs double precision"
            : null);

    /// <summary>The most pieces into which a long run can cut a period of the forcing.</summary>
    public int Pieces => dynamics.Forcing.MaySwitch ? MostPieces : 1;

    public HeteroclinicProgram Heteroclinic => Once("heteroclinic", () => new HeteroclinicProgram(dynamics.Field));

    /// <summary>As <see cref="Motion.Resumes"/>.</summary>
    public bool Resumes { get; } = Motion.Resumable(dynamics.Field);

    /// <summary>Where a run must stop before that time. Null if no program has room for so many.</summary>
    public static Stops? StopsBefore(double time, Season season, double start = 0) => season.StopsBefore(time, MostRunPieces, start);

    /// <summary>The room that a program has for such stops. Few sizes serve, so that few programs are compiled.</summary>
    public static int RoomFor(Stops stops) => stops.Pieces <= 1 ? 1 : Math.Max(8, (int)BitOperations.RoundUpToPowerOf2((uint)stops.Pieces));

    public FirstPassProgram FirstPass(Precision precision, Shape shape) =>
        Once(("first pass", precision.Bytes, shape), () => new FirstPassProgram(dynamics.Field, shape, precision));

    public LongRunProgram LongRun(Shape shape) => Once(("long run", shape), () => new LongRunProgram(dynamics.Field, shape));

    public FloquetProgram Floquet(Method method) => Once(("floquet", method), () => new FloquetProgram(dynamics.Field, method));

    public FixedStepProgram FixedStep(Precision precision) => Once(("fixed step", precision.Bytes), () => RecordFixedStep(precision));

    public FixedTimeProgram FixedTime(int pieces) =>
        Once(("fixed time", pieces), () => new FixedTimeProgram(dynamics.Field, dynamics.Limits.Method, pieces));

    public PathProgram Paths(int pieces, bool isTallied) =>
        Once(("paths", pieces, isTallied), () => new PathProgram(dynamics.Field, pieces, isTallied));

    public IntervalProgram For(IntegrationInterval interval) => intervals.GetOrAdd(
        (2 * (int)interval.Method) + (interval.Tangent is null ? 0 : 1),
        static (key, field) => new(() => new IntervalProgram(field, (Method)(key / 2), key % 2 == 1)),
        dynamics.Field).Value;

    private T Once<T>(object name, Func<T> record)
        where T : class => (T)programs.GetOrAdd(name, _ => new(record)).Value;

    private FixedStepProgram RecordFixedStep(Precision precision)
    {
        var (model, field) = (dynamics.Model, dynamics.Field);
        bool[] heldAtZero = [.. field.Kinds.Select(kind => kind == StateKind.Absorbing)];
        return new(dynamics.Plain(), field.Parameters, heldAtZero, model.Solver.FixedStep!.Value, precision);
    }
}
