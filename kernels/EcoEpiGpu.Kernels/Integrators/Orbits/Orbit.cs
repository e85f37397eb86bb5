using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Orbits;

/// <summary>The slots of a trajectory under way. States are in the field's coordinates.</summary>
internal sealed class Orbit
{
    /// <summary>In e-folds.</summary>
    private const double DeepestTrough = 5000;

    public Orbit(Slots slots, VectorField field, Precision precision, bool tangent = false)
    {
        Field = field;
        Precision = precision;
        System = tangent ? field.Charted.WithTangent() : field.Charted;
        foreach (var parameter in field.Parameters)
            slots.Adopt(parameter);
        Y = slots.Add("y", System.Size);
        Slope = slots.Add("slope", System.Size);
        Value = Vector(Size, i => field.Kinds[i] == StateKind.Logarithmic ? slots.Add($"value {i}") : Y[i]);
        Peak = slots.Add("peak", Size);
        Time = slots.Add("time");
        TimeLost = slots.Add("time lost");
        Step = slots.Add("step");
        Steps = slots.Add("steps");
        Rejections = slots.Add("rejections");
        Strain = slots.Add("strain");
        Doublings = slots.Add("doublings");
        Tolerance = slots.Add("tolerance");
        MaxStep = slots.Add("max step");
        EndTime = slots.Add("end time");
        StepLimit = slots.Add("step limit");
        Held = slots.Add("held", field.Triggers.Length);
        Fired = slots.Add("fired", field.Triggers.Length);
    }

    public VectorField Field { get; }

    public Precision Precision { get; }

    /// <summary>What is integrated: the field, with its tangent equation if asked for.</summary>
    public OdeSystem System { get; }

    /// <summary>The number of states, without the tangent.</summary>
    public int Size => Field.Size;

    public bool HasTangent => Y.Length > Size;

    public Expr[] Y { get; }

    public Expr[] Slope { get; }

    /// <summary>Each state in the user's terms.</summary>
    public Expr[] Value { get; }

    /// <summary>The highest logarithm, or largest size, that each state has had. It is the typical size that stands in for units.</summary>
    public Expr[] Peak { get; }

    public Expr Time { get; }

    /// <summary>What rounding has dropped from <see cref="Time"/>, so that time never stalls in single precision.</summary>
    public Expr TimeLost { get; }

    /// <summary>The size of the next step. 0 asks for a first guess.</summary>
    public Expr Step { get; }

    /// <summary>Steps attempted, rejected ones included.</summary>
    public Expr Steps { get; }

    public Expr Rejections { get; }

    /// <summary>Under Dormand-Prince, the surplus of stiff steps over others. Under RK4, the worst squared error.</summary>
    public Expr Strain { get; }

    /// <summary>The power of two that has been divided out of the tangent.</summary>
    public Expr Doublings { get; }

    public Expr Tolerance { get; }

    /// <summary>The factor on it for the tangent.</summary>
    public Expr TangentSlack { get; init; } = Thresholds.TangentSlack;

    /// <summary>The longest step allowed, which is the step of RK4.</summary>
    public Expr MaxStep { get; }

    public Expr EndTime { get; }

    public Expr StepLimit { get; }

    /// <summary>For each trigger: 1 while its condition holds and needs no jump.</summary>
    public Expr[] Held { get; }

    /// <summary>And the steps that had been taken when it last fired.</summary>
    public Expr[] Fired { get; }

    /// <summary>The smallest positive value that an absorbing species keeps.</summary>
    public double Trace => Precision.IsDouble ? VectorField.Trace : 1e-30;

    /// <summary>
    /// Whether a trough is so deep that it may be a heteroclinic cycle's, which must be judged while it can still be followed.
    /// </summary>
    public Expr RecoversFromDepths =>
        Any(Vector(Size, i => Field.Kinds[i] == StateKind.Logarithmic ? (Y[i] < Peak[i] - DeepestTrough) & (Slope[i] > 0) : Expr.False));

    public Expr TangentSize => Largest(Vector(Size, i => Abs(Y[Size + i]) / TypicalSize(i)));

    /// <summary>The slopes at another point. A delayed state keeps its own, which only the history knows.</summary>
    public Expr[] SlopeAt(Expr[] y, Expr t) => [.. System.RatesAt(y, t).Select((rate, i) => i % Size < Field.Present ? rate : Slope[i])];

    /// <summary>
    /// Sets the tangent, scaled back by a power of two. One that was wiped out, as by a flat piece of a map, has shrunk as far as can be
    /// told, and starts afresh.
    /// </summary>
    public void Renormalise(Phase phase, Expr[] tangent)
    {
        var size = Largest(Vector(Size, i => Abs(tangent[i]) / TypicalSize(i)));
        var doublings = Exponent(size + Trace);
        Expr Fresh(int i) => VectorField.FirstDirection(i) * TypicalSize(i);
        phase[Doublings] = Doublings + doublings;
        phase.Set(Y[Size..], Vector(Size, i => Select(size > 0, tangent[i] * TwoToThe(-doublings), Fresh(i))));
    }

    /// <summary>The change in coordinate i that counts as large.</summary>
    public Expr TypicalSize(int i) => Field.Kinds[i] == StateKind.Logarithmic ? 1 : Select(Peak[i] > 0, Peak[i], 1);

    /// <summary>Whether a species is at exactly zero, rather than scarce.</summary>
    public Expr IsAbsent(int i) => Field.Kinds[i] switch
    {
        StateKind.Logarithmic => Y[i] < VectorField.PresentLog,
        StateKind.Absorbing => Y[i] <= 0,
        _ => Expr.False,
    };
}
