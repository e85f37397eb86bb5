using EcoEpiGpu.Kernels.Classification.Attractors;
using EcoEpiGpu.Kernels.Classification.Equilibria;
using EcoEpiGpu.Kernels.Classification.Returns;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Passes;

/// <summary>
/// Follows a trajectory return by return with its tangent, and recognises cycles of any period, tori and chaos, forced or not. What it
/// cannot settle is handed back, at the end of a return. With delays it is never handed back for a finer test, and stops at a calm.
/// </summary>
internal sealed class LongRunProgram
{
    /// <summary>A trajectory at the end of a return waits at most this many steps to be judged.</summary>
    private const int StepsPerRound = 16;

    /// <summary>
    /// Returns that lengthen this many times running, through troughs this deep, are left to the test for a heteroclinic cycle.
    /// </summary>
    private const double MostSlowings = 12, DeepTrough = 300;

    /// <summary>A return of more steps than this has stopped. A shorter one of stiff steps is worth another method.</summary>
    private const double LongestReturn = 100_000, LongestStiffReturn = 8000;

    /// <summary>A generation costs the host far more, so in discrete time this share of the budget is spent here first.</summary>
    private const double OwnShare = 0.98;

    private readonly int size, pieces;
    private readonly Orbit orbit;
    private readonly Statistics statistics;
    private readonly Section? section;
    private readonly Anchoring? anchoring;
    private readonly Seasons? seasons;
    private readonly Stretch? stretch;
    private readonly PeriodicOrbitTest cycle;
    private readonly ChaosTest chaos;
    private readonly TorusTest torus;
    private readonly EquilibriumTest? equilibrium;
    private readonly History? history;
    private readonly CalmTest? calm;
    private readonly Expr[] attractor, returnStart;
    private readonly ToleranceControl tolerance;
    private readonly Expr age, duration, returnSteps, lastReturn, slowings;

    /// <param name="field">The equations.</param>
    /// <param name="pieces">The most pieces in a period of the forcing. 0 if there is none.</param>
    /// <param name="method">Without delays, one that chooses its own steps. With them, an explicit one.</param>
    /// <param name="capacity">Of the history, in steps, if there are delays.</param>
    public LongRunProgram(VectorField field, int pieces, Method method, int capacity = Delays.UsualSteps)
    {
        (size, this.pieces) = (field.Size, pieces);
        var slots = new Slots();
        orbit = new Orbit(slots, field, Precision.Double, tangent: true);
        statistics = new Statistics(slots, orbit);
        seasons = pieces > 0 ? new Seasons(slots, orbit, statistics, pieces) : null;
        section = pieces > 0 ? null : new Section(slots, orbit);
        stretch = field.IsDiscrete ? new Stretch(slots, orbit, new ReturnScaling(orbit, statistics)) : null;
        anchoring = section is null ? null : new Anchoring(slots, orbit, section, statistics);
        history = field.HasDelays ? new History(slots, orbit, method, capacity) { FirstPulses = seasons?.FirstPulses ?? [] } : null;
        equilibrium = section is null || history is not null ? null : new EquilibriumTest(slots, orbit);
        calm = section is null || history is null ? null : new CalmTest(slots, orbit, history, new ReturnScaling(orbit, statistics));
        (cycle, chaos, torus) = (new(slots, orbit, statistics), new(slots, orbit, statistics), new(slots, orbit, statistics));
        (attractor, returnStart) = (slots.Add("attractor", 3 + (4 * size) + statistics.Integral.Length), slots.Add("return start", size));
        tolerance = new ToleranceControl(slots, orbit);
        (age, duration, returnSteps) = (slots.Add("age"), slots.Add("duration"), slots.Add("steps at return"));
        (lastReturn, slowings) = (slots.Add("last return"), slots.Add("slowings"));

        var stepping = new Stepping(orbit, section, statistics, method, history);
        Phase[] moves = stretch is null ? Steps(stepping, method) : [Generations(stretch), Judge()];
        Expr[] rest =
            equilibrium is not null ? [equilibrium.Decay.Rate, .. equilibrium.Root] : calm is null ? [] : [.. calm.Low, .. calm.High];
        Program = new KernelProgram(
            slots,
            [Begin(stepping), .. moves, .. equilibrium?.Phases ?? []],
            [
                .. field.Parameters, .. orbit.Y, .. orbit.Peak, orbit.Time, orbit.EndTime, orbit.Tolerance, tolerance.Loosest,
                orbit.MaxStep, orbit.StepLimit, age, duration, .. seasons?.FirstPulses ?? [], .. seasons?.Ends ?? [],
                .. calm is null ? [] : new[] { calm.Reach },
            ],
            [
                Slots.Status, age, orbit.Time, orbit.Steps, .. orbit.Y[..size], .. returnStart, .. orbit.Peak, cycle.Lag, cycle.Exponent,
                .. attractor, .. rest,
            ],
            Precision.Double)
        {
            Name = method == Method.Rosenbrock ? "stiff long run" : "long run",
            HasStragglers = true,
        };
    }

    public KernelProgram Program { get; }

    /// <summary>Writes the inputs.</summary>
    /// <param name="interval">The rest of a trajectory.</param>
    /// <param name="searchTolerance">As <see cref="ToleranceControl.Loosest"/>.</param>
    /// <param name="firstPulses">The time of the first of each pulse in a period.</param>
    /// <param name="pieceEnds">The beginning and the end of each piece of a period.</param>
    /// <param name="row">Where to.</param>
    /// <param name="reach">As <see cref="CalmTest.Reach"/>, for an unforced field with delays.</param>
    public void WriteInputs(
        IntegrationInterval interval, double searchTolerance, ReadOnlySpan<double> firstPulses, ReadOnlySpan<double> pieceEnds,
        Span<double> row, double reach = 0)
    {
        row.Clear();
        new RowWriter(row).Add(interval.Parameters).Add(interval.Y).Add(orbit.Field.FirstTangent(interval.Y, interval.Peak))
            .Add(interval.Peak)
            .Add(pieces > 0 ? pieceEnds[0] : interval.Time, pieces > 0 ? pieceEnds[1] : interval.Duration)
            .Add(interval.Tolerance, searchTolerance, interval.MaxStep, interval.StepLimit)
            .Add(interval.Time, interval.Duration).Add(firstPulses).Add(pieceEnds).Add(calm is null ? [] : [reach]);
    }

    public LongRun Read(ReadOnlySpan<double> outputs)
    {
        var row = new RowReader(outputs);
        var status = (Status)row.Next();
        double aged = row.Next(), clock = row.Next(), time = pieces > 0 ? aged : clock;
        var run = new LongRun(
            status, time, clock, Steps: (long)row.Next(), Y: row.Next(size), ReturnStart: row.Next(size), Peak: row.Next(size),
            Returns: (int)row.Next(), Exponent: row.Next(), ExponentError: row.Next(), Dying: row.Next(size), Change: row.Next(size),
            Elapsed: row.Next(), Growth: row.Next(), Integral: row.Next(statistics.Integral.Length), Low: row.Next(size),
                High: row.Next(size));
        return status == Status.Equilibrium ? run with { Exponent = row.Next(), Root = row.Next(size) }
            : status == Status.Calm ? run with { Low = row.Next(orbit.Field.Present), High = row.Next(orbit.Field.Present) }
            : run;
    }

    private Phase Begin(Stepping stepping)
    {
        var phase = stepping.Begin();
        phase.Set(returnStart, orbit.Y[..size]);
        tolerance.Begin(phase);
        seasons?.Rewind(phase);
        calm?.Begin(phase, Expr.True);
        Restart(phase, Expr.True);
        return stepping.Plan(phase);
    }

    private Phase[] Steps(Stepping stepping, Method method)
    {
        var onTime = seasons is null ? Status.OutOfTime : seasons.HasStops ? Status.Switching : Status.Crossed;
        Phase advance = stepping.Advance(StepsPerRound, Status.Crossed, onTime);
        calm?.Watch(advance);
        Phase[] switching = onTime == Status.Switching ? [stepping.Plan(seasons!.Switch(history))] : [];
        Phase[] revising = history is null ? [] : [history.Revise()];
        return [advance, .. switching, stepping.Plan(Judge()), .. revising, stepping.Plan(Review(method)), .. revising];
    }

    private Phase Generations(Stretch stretch)
    {
        var phase = new Jumping(orbit, statistics).Generations(StepsPerRound, Status.Crossed);
        var scaling = new ReturnScaling(orbit, statistics);

        // A return is noted in the generation after it, whose chain of functions leaves the processor time for that.
        var unjudged = new Segment(statistics.Elapsed, stretch.Growth, statistics.Integral, [], []);
        torus.Note(phase, orbit.Time <= seasons!.Ends[0], Vector(size, i => scaling.Of(i, orbit.Y[i])), stretch.Returns, unjudged);
        var isDue = stretch.Add(phase, orbit.Time + 1 >= orbit.EndTime, Vector(size, i => scaling.Of(i, phase[orbit.Y[i]])));
        var passes = !isDue & Equal(phase[Slots.Status], (double)Status.Crossed);
        phase.When(passes, [Slots.Status, orbit.Time], [(double)Status.Running, seasons.Ends[0]]);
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
        var phase = new Phase(Status.Crossed);
        var latest = new PoincareReturn(orbit, statistics, section, stretch?.Returns ?? 1);
        var times = seasons?.Times ?? [orbit.Time];
        var mayJump = !chaos.IsConfirming(phase) & (history?.CanExtrapolate ?? Expr.True);
        var periodic = cycle.Judge(phase, latest, times, tolerance.HasParted, torus.IsInFirstWindow, mayJump);
        var (chaotic, neverChaotic) = chaos.Judge(phase, latest, periodic.Skipped, times);
        chaos.Doubt(phase, periodic.Jumps);
        if (stretch is null)
            torus.Note(phase, Expr.True, latest.Point, 0, latest.Segment);
        var quasiperiodic = torus.Judge(phase, latest, times, phase[cycle.Gap] < PeriodicOrbitTest.FinalGap);
        torus.Restart(phase, periodic.Jumps & !torus.IsInFirstWindow);

        seasons?.Rewind(phase);
        var isCycle = periodic.Cycle.IsShown & IsSquare(latest);
        if (anchoring is not null)
        {
            // An orbit that shrinks would slip off a section near its edge, and one that grazes it is seen on some turns only.
            var isMisplaced = (periodic.Cycle.IsShown & !isCycle) | periodic.BreaksOff;
            var recentres = isMisplaced | (periodic.Jumps & (cycle.Lag <= 1) & !anchoring.IsCentred);
            anchoring.AfterReturn(phase, giveUp: Expr.False, recentres);
            Restart(phase, recentres);
        }

        // A history ends where the trajectory stands, a sliver from its section, and so must a jump.
        Expr Landing(int i) => history is null ? periodic.Landing[i]
            : latest.Scaling.Of(i, orbit.Y[i]) + (periodic.Landing[i] - latest.Point[i]);
        var y = Vector(size, i => Select(periodic.Jumps, latest.Scaling.Coordinate(i, Landing(i)), orbit.Y[i]));

        // States that all start at zero have no tangent at first.
        var isLost = latest.TangentSize <= orbit.Trace;
        Expr Tangent(int i) => Select(isLost, VectorField.FirstDirection(i), latest.Tangent[i]) * orbit.TypicalSize(i);
        Expr[] next = [.. y, .. Vector(size, i => Select(periodic.Unfollowed[i], 0, Tangent(i)))];
        phase.Set([.. orbit.Y, .. orbit.Slope, .. returnStart], [.. next, .. orbit.SlopeAt(next, phase[orbit.Time]), .. y]);
        phase.Set(orbit.Value, Vector(size, i => orbit.Field.ValueOf(i, y[i])));
        phase.Set([orbit.Doublings, age, returnSteps], [0, age + latest.Segment.Elapsed, orbit.Steps]);
        statistics.Reset(phase, Expr.True, history is null ? Select(periodic.Jumps, 0, latest.Ahead) : latest.Ahead);
        phase.Set([.. statistics.Low, .. statistics.High], [.. y, .. y]);

        var isDeep = Any(Vector(size, i =>
            orbit.Field.Kinds[i] == StateKind.Logarithmic && stretch is null ? latest.Scaling.Amplitude(i) > DeepTrough : Expr.False));
        phase.Set([lastReturn, slowings],
            [latest.Segment.Elapsed, Select(isDeep & (latest.Segment.Elapsed > lastReturn), slowings + 1, 0)]);
        tolerance.Choose(phase, latest.Segment.Growth, phase[cycle.Gap], chaos.IsConfirming(phase));
        stretch?.Begin(phase, Awaited(phase));

        phase.When(chaotic.IsShown, attractor, chaotic.Numbers);
        phase.When(quasiperiodic.IsShown, attractor, quasiperiodic.Numbers);
        phase.When(isCycle, attractor, periodic.Cycle.Numbers);

        // The later of these wins.
        phase.Then(Status.Running);
        history?.Follow(
            phase, Expr.True, latest.AlongFlow, Vector(size, i => Select(periodic.Unfollowed[i] | isLost, 0, 1 / latest.TangentSize)));
        history?.Extrapolate(phase, periodic.EndsTurn, latest.Ahead, periodic.Multiples, Vector(size, i => !Equal(y[i], orbit.Y[i])));
        equilibrium?.Suspect(phase, !periodic.Jumps, periodic.SpiralRate, periodic.Cycle.Dying);
        var isTired = orbit.Field.IsDiscrete ? orbit.Steps > OwnShare * orbit.StepLimit
            : history is not null ? Expr.False
            : periodic.GivesUp | (neverChaotic & (phase[cycle.Lag] <= 0));
        phase.When(isTired, Status.Unsettled);
        phase.When((phase[age] >= duration) | (slowings >= MostSlowings), Status.Unsettled);
        phase.When(chaotic.IsShown & !(phase[cycle.Gap] < PeriodicOrbitTest.NearGap), Status.Chaos);
        phase.When(quasiperiodic.IsShown, Status.Torus);
        phase.When(isCycle, Status.Cycle);
        return phase;
    }

    private Awaited Awaited(Phase phase)
    {
        var (awaited, timeLeft) = (cycle.Awaits(phase), (duration - phase[age]) / (seasons!.Ends[1] - seasons.Ends[0]));
        return awaited with { Returns = Min(Min(awaited.Returns, timeLeft), Min(chaos.ReturnsLeft(phase), torus.ReturnsLeft(phase))) };
    }

    // A grazed section can be stepped over on every other turn, which would double the period.
    private Expr IsSquare(PoincareReturn latest)
    {
        const double LeastSpeed = 0.1;
        return section is null ? Expr.True
            : section.Along(orbit.Slope) * latest.Segment.Elapsed
                > LeastSpeed * Abs(section.Along(statistics.High) - section.Along(statistics.Low));
    }

    private Phase Review(Method method)
    {
        var phase = new Phase(Status.Running);
        if (anchoring?.Renew(phase) is { } renewed)
        {
            statistics.Reset(phase, renewed, 0);
            Restart(phase, renewed);
        }
        if (history is not null)
        {
            // The host has neither a finer test nor another method for these.
            history.Renormalise(phase);
            calm?.Review(phase);
            return phase;
        }

        equilibrium?.Probe(phase);
        if (method == Method.DormandPrince)
            phase.When((orbit.Strain > Thresholds.StiffSurplus) & (orbit.Steps > returnSteps + LongestStiffReturn), Status.Stiff);
        phase.When((orbit.Steps > returnSteps + LongestReturn) | (section is null ? Expr.False : orbit.RecoversFromDepths),
            Status.Unsettled);
        return phase;
    }
}
