using EcoEpiGpu.Kernels.Classification.Attractors;
using EcoEpiGpu.Kernels.Classification.Returns;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Motions;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Passes;

/// <summary>
/// Follows a trajectory return by return with its tangent, and recognises cycles of any period, tori and chaos. What it cannot settle is
/// handed back at the end of a return, if the host can take it up.
/// </summary>
internal sealed class LongRunProgram
{
    /// <summary>A trajectory at the end of a return waits at most this many steps to be judged.</summary>
    private const int StepsPerRound = 16;

    /// <summary>A return of more stiff steps than this is worth another method.</summary>
    private const double LongestStiffReturn = 8000;

    private readonly Parts parts;
    private readonly PeriodicOrbitTest cycle;
    private readonly ChaosTest chaos;
    private readonly TorusTest torus;
    private readonly FoundAttractor found;
    private readonly ToleranceControl tolerance;
    private readonly Expr[] returnStart;
    private readonly Expr age, duration, stepsAtReturn;
    private readonly (int Age, int Duration) inputs;
    private readonly (int Time, Range ReturnStart, int Returns, int Exponent) outputs;

    public LongRunProgram(VectorField field, Shape shape)
    {
        parts = new Parts(field, shape, Precision.Double, hasTangent: true);
        var (slots, pace, given) = (parts.Slots, Returns.Pace, parts.Outputs);
        (cycle, chaos, torus) = (new(slots, Orbit, parts.Statistics, Returns, parts.Closure), new(slots, Orbit, parts.Statistics, pace),
            new(slots, Orbit, parts.Statistics, pace));
        (found, tolerance) =
            (new(slots, given, parts.Statistics), new(slots, Orbit, parts.LoosestTolerance, isLastResort: !Motion.Resumes));
        (returnStart, age, duration) = (slots.Add("return start", field.Size), slots.Add("age"), slots.Add("duration"));
        stepsAtReturn = slots.Add("steps at return");
        inputs = (parts.Inputs.Add(age), parts.Inputs.Add(duration));
        outputs = (given.Add(Returns.TimeGone(age)), given.Add(returnStart), given.Add(cycle.Lag), given.Add(cycle.Exponent));

        var advance = Returns.Advance(StepsPerRound, torus.Note);
        parts.Rest.Watch(advance[0]);
        Program = parts.Program(
            shape.Method == Method.Rosenbrock ? "stiff long run" : "long run",
            [
                .. parts.Planned(Begin()), .. advance, .. parts.Planned(Judge()), .. Motion.Revisions,
                .. parts.Planned(Review()), .. Motion.Revisions,
            ],
            hasStragglers: true);
    }

    public KernelProgram Program { get; }

    private Orbit Orbit => parts.Orbit;

    private Motion Motion => parts.Motion;

    private ReturnMap Returns => parts.Returns;

    /// <summary>For the rest of a trajectory.</summary>
    public void Write(Span<double> row, IntegrationInterval interval, Course course)
    {
        parts.Start.Write(row, interval);
        parts.Write(row, course);
        (row[inputs.Age], row[inputs.Duration]) = (interval.Time, interval.Duration);
    }

    public LongRun Read(ReadOnlySpan<double> row) => new()
    {
        Status = (Status)row[parts.End.Status],
        Time = row[outputs.Time],
        Clock = row[parts.End.Time],
        Steps = (long)row[parts.End.Steps],
        Y = [.. row[parts.End.Y]],
        ReturnStart = [.. row[outputs.ReturnStart]],
        Peak = [.. row[parts.End.Peak]],
        Returns = (int)row[outputs.Returns],
        Exponent = row[outputs.Exponent],
        Attractor = found.Read(row),
        Rest = parts.AtRest.Read(row),
    };

    private Phase Begin()
    {
        var phase = parts.Begin();
        phase.Set([.. returnStart, stepsAtReturn], [.. Orbit.Y[..Orbit.Size], Orbit.Steps]);
        tolerance.Begin(phase);
        Restart(phase, Expr.True);
        return phase;
    }

    private void Restart(Phase phase, Expr when)
    {
        cycle.Restart(phase, when);
        chaos.Restart(phase, when);
        torus.Restart(phase, when);
    }

    private Phase Judge()
    {
        var (phase, latest) = (new Phase(Status.Crossed), Returns.Latest);
        var periodic = cycle.Judge(phase, latest, tolerance.HasParted, torus.IsInFirstWindow, !chaos.IsConfirming(phase) & Motion.CanSkip);
        var (chaotic, neverChaotic) = chaos.Judge(phase, latest, periodic.Skipped, Returns.Times);
        chaos.Doubt(phase, periodic.Skip.IsMade);
        Returns.Note(phase, latest, torus.Note);
        var quasiperiodic = torus.Judge(phase, latest, Returns.Times, phase[cycle.Gap] < PeriodicOrbitTest.FinalGap);
        torus.Restart(phase, periodic.Skip.IsMade & !torus.IsInFirstWindow);

        var closed = periodic.Cycle with { IsShown = periodic.Cycle.IsShown & Returns.IsSquare(latest) };
        var isMisplaced = (periodic.Cycle.IsShown & !closed.IsShown) | periodic.BreaksOff;
        Restart(phase, Returns.Next(phase, isMisplaced, periodic.Skip.IsMade & (cycle.Lag <= 1)));
        BeginReturn(phase, latest, periodic);
        tolerance.Choose(phase, latest.Segment.Growth, phase[cycle.Gap], chaos.IsConfirming(phase));
        var awaited = cycle.Awaits(phase);
        awaited = awaited with { Returns = Min(awaited.Returns, Min(chaos.ReturnsLeft(phase), torus.ReturnsLeft(phase))) };
        Returns.Await(phase, awaited, duration - phase[age]);

        // The later of these wins.
        parts.Rest.Suspect(phase, !periodic.Skip.IsMade, periodic.SpiralRate, periodic.Cycle.Dying);
        parts.Rest.NoteReturn(phase, periodic.Cycle.Dying, periodic.Skip.IsMade | isMisplaced);
        var isTired = Motion.Resumes ? Returns.IsTired(periodic.GivesUp | (neverChaotic & (phase[cycle.Lag] <= 0))) : Expr.False;
        phase.When(isTired | (phase[age] >= duration) | Returns.Slows(phase, latest), Status.Unsettled);
        found.Set(phase, chaotic with { IsShown = chaotic.IsShown & !(phase[cycle.Gap] < PeriodicOrbitTest.NearGap) }, Status.Chaos);
        found.Set(phase, quasiperiodic, Status.Torus);
        found.Set(phase, closed, Status.Cycle);
        return phase;
    }

    // From where the last one ended or any skip lands, with a tangent of size 1 across the flow.
    private void BeginReturn(Phase phase, PoincareReturn latest, PeriodicOrbitTest.Outcome periodic)
    {
        var (n, skip, statistics) = (Orbit.Size, periodic.Skip, parts.Statistics);
        var y = skip.Landing(Motion, latest.Scaling, latest.Point);

        // States that all start at zero have no tangent at first.
        var isLost = latest.TangentSize <= Orbit.Trace;
        Expr Tangent(int i) => Select(isLost, VectorField.FirstDirection(i), latest.Tangent[i]) * Orbit.TypicalSize(i);
        Expr[] next = [.. y, .. Vector(n, i => Select(periodic.Unfollowed[i], 0, Tangent(i)))];
        phase.Set([.. Orbit.Y, .. Orbit.Slope, .. returnStart], [.. next, .. Orbit.SlopeAt(next, phase[Orbit.Time]), .. y]);
        phase.Set(Orbit.Value, Vector(n, i => Orbit.Field.ValueOf(i, y[i])));
        phase.Set([Orbit.Doublings, age, stepsAtReturn], [0, age + latest.Segment.Elapsed, Orbit.Steps]);
        statistics.Reset(phase, Expr.True, Select(skip.IsMade, Motion.SkipsFrom(latest.Ahead, 0), latest.Ahead));
        phase.Set([.. statistics.Low, .. statistics.High], [.. y, .. y]);
        phase.Then(Status.Running);
        Motion.FollowTangent(phase, latest.AlongFlow, Vector(n, i => Select(periodic.Unfollowed[i] | isLost, 0, 1 / latest.TangentSize)));
        Motion.FollowSkip(phase, periodic.EndsTurn, latest.Ahead, skip.MultiplesMade);
    }

    private Phase Review()
    {
        var (phase, steps) = (new Phase(Status.Running), Orbit.Steps - stepsAtReturn);
        Restart(phase, Returns.Renew(phase));
        Motion.Review(phase);
        parts.Rest.Probe(phase);
        phase.When(Motion.IsStiff(Thresholds.StiffSurplus) & (steps > LongestStiffReturn), Status.Stiff);
        phase.When(Motion.Resumes ? Returns.HasStopped(steps) : Expr.False, Status.Unsettled);
        return phase;
    }
}
