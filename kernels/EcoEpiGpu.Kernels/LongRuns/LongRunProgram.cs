using EcoEpiGpu.Kernels.Dynamics;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators;
using EcoEpiGpu.Kernels.Orbits;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Kernels.Screening;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.LongRuns;

/// <summary>
/// Follows a trajectory lap by lap with its tangent, and recognises cycles of any period and chaos, forced or not. What it cannot settle
/// is handed back, at the end of a lap.
/// </summary>
internal sealed class LongRunProgram
{
    /// <summary>A trajectory at the end of a lap waits at most this many steps to be judged.</summary>
    private const int StepsPerRound = 16;

    /// <summary>
    /// Factors on the tolerance. It is never loosened: at 1e-5, the error alone turns some narrow periodic windows into chaos.
    /// </summary>
    private const double Confirming = 0.1, Closing = 0.01;

    /// <summary>A lap of more steps than this has stopped. A shorter one of stiff steps is worth another method.</summary>
    private const double LongestLap = 30_000, LongestStiffLap = 8000;

    private readonly int size, pieces;
    private readonly Orbit orbit;
    private readonly Tally tally;
    private readonly Section? section;
    private readonly Anchoring? anchoring;
    private readonly Seasons? seasons;
    private readonly PeriodicOrbitTest cycle;
    private readonly ChaosTest chaos;
    private readonly Stretch attractor;
    private readonly Expr[] dying, change, lapStart;
    private readonly Expr asked, age, duration, lapSteps, exponentError;

    /// <param name="field">The equations.</param>
    /// <param name="pieces">The most pieces in a period of the forcing. 0 if there is none.</param>
    public LongRunProgram(VectorField field, int pieces)
    {
        (size, this.pieces) = (field.Size, pieces);
        var slots = new Slots();
        orbit = new Orbit(slots, field, Precision.Double, tangent: true);
        tally = new Tally(slots, orbit);
        seasons = pieces > 0 ? new Seasons(slots, orbit, pieces) : null;
        section = pieces > 0 ? null : new Section(slots, orbit);
        anchoring = section is null ? null : new Anchoring(slots, orbit, section, tally);
        (cycle, chaos, attractor) =
            (new PeriodicOrbitTest(slots, orbit, tally), new ChaosTest(slots, orbit, tally), Stretch.In(slots, "attractor", tally));
        (dying, change, lapStart) = (slots.Add("dying", size), slots.Add("change", size), slots.Add("lap start", size));
        (asked, age, duration) = (slots.Add("tolerance asked"), slots.Add("age"), slots.Add("duration"));
        (lapSteps, exponentError) = (slots.Add("steps at lap"), slots.Add("exponent error"));

        var stepping = new Stepping(orbit, section, tally, Method.DormandPrince);
        var advance =
            stepping.Advance(StepsPerRound, Status.Crossed, pieces > 1 ? Status.Switching : pieces > 0 ? Status.Crossed : Status.OutOfTime);
        Program = new KernelProgram(
            slots,
            [Begin(stepping), advance, .. pieces > 1 ? [seasons!.Switch()] : Array.Empty<Phase>(), Judge(), Review()],
            [
                .. field.Parameters, .. orbit.Y, .. orbit.Peak, orbit.Time, orbit.EndTime, orbit.Tolerance, orbit.MaxStep, orbit.StepLimit,
                age, duration, .. seasons?.Ends ?? [],
            ],
            [
                Slots.Status, age, orbit.Time, orbit.Steps, .. orbit.Y[..size], .. lapStart, .. orbit.Peak, cycle.Lag, cycle.Exponent,
                exponentError, .. dying, .. change, .. attractor.All,
            ],
            Precision.Double);
    }

    public KernelProgram Program { get; }

    /// <summary>Writes the inputs for the rest of a journey, with the beginning and the end of each piece of a period.</summary>
    public void WriteInputs(Leg leg, ReadOnlySpan<double> pieceEnds, Span<double> row)
    {
        // A displacement with no symmetry, and none towards a species that is not there.
        Span<double> tangent = stackalloc double[size];
        for (int i = 0; i < size; i++)
        {
            bool isLog = orbit.Field.Kinds[i] == StateKind.Logarithmic;
            bool isAbsent = isLog ? leg.Y[i] < VectorField.PresentLog : orbit.Field.IsSpecies(i) && leg.Y[i] <= 0;
            tangent[i] = isAbsent ? 0 : Math.Sin(1 + (2.4 * i)) * (isLog || leg.Peak[i] == 0 ? 1 : leg.Peak[i]);
        }
        row.Clear();
        new RowWriter(row).Add(leg.Parameters).Add(leg.Y).Add(tangent).Add(leg.Peak)
            .Add(pieces > 0 ? pieceEnds[0] : leg.Time, pieces > 0 ? pieceEnds[1] : leg.Duration)
            .Add(leg.Tolerance, leg.MaxStep, leg.StepLimit, leg.Time, leg.Duration).Add(pieceEnds);
    }

    public LongRun Read(ReadOnlySpan<double> outputs)
    {
        var row = new RowReader(outputs);
        var status = (Status)row.Next();
        double aged = row.Next(), clock = row.Next();
        return new LongRun(
            status, pieces > 0 ? aged
                : clock, clock, Steps: (long)row.Next(), Y: row.Next(size), LapStart: row.Next(size), Peak: row.Next(size),
            Laps: (int)row.Next(), Exponent: row.Next(), ExponentError: row.Next(), Dying: row.Next(size), Change: row.Next(size),
            Elapsed: row.Next(), Growth: row.Next(), Integral: row.Next(tally.Integral.Length), Low: row.Next(size), High: row.Next(size));
    }

    private Phase Begin(Stepping stepping)
    {
        var phase = stepping.Begin();
        phase.Set([asked, .. lapStart], [orbit.Tolerance, .. orbit.Y[..size]]);
        Restart(phase, Expr.True);
        return phase;
    }

    private void Restart(Phase phase, Expr when)
    {
        cycle.Restart(phase, when);
        chaos.Restart(phase, when);
    }

    private Phase Judge()
    {
        var phase = new Phase(Status.Crossed);
        var lap = new Lap(orbit, tally, section);
        var times = seasons?.Times ?? [orbit.Time];
        var periodic = cycle.Judge(phase, lap, times);
        var aperiodic = chaos.Judge(phase, lap, times);
        chaos.Restart(phase, periodic.Jumps);

        seasons?.Rewind(phase);
        anchoring?.AfterLap(phase, giveUp: Expr.False, recentre: Expr.False);
        var y = Vector(size, i => Select(periodic.Jumps, lap.Gauge.Coordinate(i, periodic.Landing[i]), orbit.Y[i]));
        Expr[] next = [.. y, .. Vector(size, i => Select(periodic.Unfollowed[i], 0, lap.Tangent[i] * orbit.Yardstick(i)))];
        phase.Set([.. orbit.Y, .. orbit.Slope, .. lapStart], [.. next, .. orbit.System.RatesAt(next, phase[orbit.Time]), .. y]);
        phase.Set(orbit.Value, Vector(size, i => orbit.Field.ValueOf(i, y[i])));
        phase.Set([orbit.Doublings, age, lapSteps], [0, age + lap.Stretch.Elapsed, orbit.Steps]);
        tally.Reset(phase, Expr.True, Select(periodic.Jumps, 0, lap.Ahead));
        phase.Set([.. tally.Low, .. tally.High], [.. y, .. y]);

        var gap = phase[cycle.Gap];
        var tightening = Select(gap < PeriodicOrbitTest.FinalGap, Closing, Select(chaos.IsConfirming(phase), Confirming, 1));
        phase[orbit.Tolerance] = Min(Max(tightening * asked, Thresholds.TightestTolerance), asked);

        var isCycle = periodic.IsCycle & IsSquare(lap);
        Expr[] Chosen(Expr[] ofCycle, Expr[] ofChaos) => [.. ofCycle.Zip(ofChaos, (a, b) => Select(isCycle, a, b))];
        phase.Set(attractor.All, Chosen(periodic.Turn.All, aperiodic.Blocks.All));
        phase.Set(dying, Chosen([.. periodic.Dying.Select(Number)], [.. aperiodic.Dying.Select(Number)]));
        phase.Set(
            [exponentError, .. change], [aperiodic.Error, .. Chosen([.. cycle.Drift.Select(drift => phase[drift])], aperiodic.Change)]);

        // The later of these wins.
        phase.Then(Status.Running);
        phase.When(periodic.GivesUp | periodic.IsCycle | (aperiodic.GivesUp & (phase[cycle.Lag] <= 0)) | (phase[age] >= duration),
            Status.Unsettled);
        phase.When(aperiodic.IsChaos & !(gap < PeriodicOrbitTest.NearGap), Status.Chaos);
        phase.When(isCycle, Status.Cycle);
        return phase;
    }

    private static Expr Number(Expr condition) => Select(condition, 1, 0);

    // A grazed section can be stepped over on every other turn, which would double the period.
    private Expr IsSquare(Lap lap)
    {
        const double LeastSpeed = 0.1;
        return section is null ? Expr.True
            : section.Along(orbit.Slope) * lap.Stretch.Elapsed > LeastSpeed * Abs(section.Along(tally.High) - section.Along(tally.Low));
    }

    private Phase Review()
    {
        var phase = new Phase(Status.Running);
        if (anchoring?.Renew(phase) is { } renewed)
        {
            tally.Reset(phase, renewed, 0);
            Restart(phase, renewed);
        }
        phase.When((orbit.Strain > Thresholds.StiffSurplus) & (orbit.Steps > lapSteps + LongestStiffLap), Status.Stiff);
        phase.When((orbit.Steps > lapSteps + LongestLap) | (section is null ? Expr.False : orbit.RecoversFromDepths), Status.Unsettled);
        return phase;
    }
}
