using EcoEpiGpu.Kernels.Classification.Equilibria;
using EcoEpiGpu.Kernels.Classification.Returns;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Motions;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Classification.Passes;

/// <summary>What the trajectories that share a program must have in common, besides their field.</summary>
/// <param name="Method">For a flow.</param>
/// <param name="SeasonPieces">The room for pieces in a period of the forcing. 0 if there is none.</param>
/// <param name="PreludePieces">The room for them in a <see cref="Prelude"/>. 0 if there is none.</param>
/// <param name="Capacity">Of any history, in steps.</param>
internal readonly record struct Shape(Method Method, int SeasonPieces = 0, int PreludePieces = 0, int Capacity = Delays.UsualSteps);

/// <summary>One trajectory's inputs to the <see cref="Parts"/>.</summary>
/// <param name="Season">One period of any forcing.</param>
/// <param name="WayToDate">For any prelude.</param>
/// <param name="Reach">As <see cref="RestTest.Write"/>.</param>
/// <param name="LoosestTolerance">For the stretches in which no tighter one could change where it goes.</param>
internal readonly record struct Course(Stops? Season, WayToDate? WayToDate, Reach Reach, double LoosestTolerance);

/// <summary>
/// What a pass is composed of: a motion, a kind of return and a test of rest. They are chosen here, and no rule asks which it has.
/// </summary>
internal sealed class Parts
{
    private readonly Prelude? prelude;
    private readonly int loosestPlace;

    public Parts(VectorField field, Shape shape, Precision precision, bool hasTangent)
    {
        Orbit = new Orbit(Slots, field, precision, hasTangent);
        (Statistics, Start, End) = (new(Slots, Orbit), new(Inputs, Orbit), new(Outputs, Orbit));
        Motion = Motion.Of(Slots, Orbit, shape.Method, shape.Capacity);
        Calendar Season() => new(Slots, Inputs, Motion, shape.SeasonPieces, "season");
        Returns = Motion is Iteration ? new GenerationMap(Slots, Motion, Statistics, Season())
            : shape.SeasonPieces > 0 ? new SeasonMap(Motion, Statistics, Season())
            : new SectionMap(Slots, Motion, Statistics);
        Rest = Returns is SeasonMap ? new RestTest()
            : Motion is DelayedFlow delayed ? new CalmTest(Slots, Inputs, Orbit, Statistics, delayed.Clock)
            : new EquilibriumTest(Slots, Orbit);
        Closure = Motion is DelayedFlow ? new PastAgreement(Slots, Orbit) : new Closure();
        prelude = shape.PreludePieces > 0 ? new Prelude(Slots, Inputs, Motion, shape.PreludePieces) : null;
        loosestPlace = Inputs.Add(LoosestTolerance = Slots.Add("loosest tolerance"));
        AtRest = Rest.AddTo(Outputs);
    }

    public Slots Slots { get; } = new();

    public Layout Inputs { get; } = new();

    public Layout Outputs { get; } = new();

    public Orbit Orbit { get; }

    public Statistics Statistics { get; }

    public Motion Motion { get; }

    public ReturnMap Returns { get; }

    public RestTest Rest { get; }

    public Closure Closure { get; }

    public TrajectoryInputs Start { get; }

    public TrajectoryOutputs End { get; }

    public RestOutputs AtRest { get; }

    /// <summary>As in a <see cref="Course"/>.</summary>
    public Expr LoosestTolerance { get; }

    /// <summary>The pass's first phase, as far as the parts make it.</summary>
    public Phase Begin()
    {
        var phase = Motion.Begin(Returns.Watch, prelude is null ? Status.Fresh : Status.Dated);
        Returns.Begin(phase);
        Rest.Begin(phase);
        return phase;
    }

    /// <summary>Ends a phase that may change the next step. One that does nothing is left out.</summary>
    public Phase[] Planned(Phase phase) => phase.Assignments.Any() ? [Motion.Plan(phase, Returns.Watch.Section)] : [];

    public KernelProgram Program(string name, Phase[] round, bool hasStragglers = false) =>
        new(Slots, [.. prelude?.Phases ?? [], .. round, .. Rest.Phases], Inputs.Slots, Outputs.Slots, Orbit.Precision)
        {
            Name = name,
            HasStragglers = hasStragglers,
        };

    /// <summary>After the <see cref="Start"/>.</summary>
    public void Write(Span<double> row, Course course)
    {
        Returns.Write(row, Start, course.Season);
        Rest.Write(row, course.Reach);
        row[loosestPlace] = course.LoosestTolerance;
        prelude?.Write(row, course.WayToDate!);
    }
}
