using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Orbits;

/// <summary>
/// The past of a trajectory with delays, and of its tangent, from which each stage of a step gets its <see cref="DelayedState"/>s. It is
/// read before the step, so every phase that can change the next step's length must <see cref="Plan"/> it.
/// </summary>
internal sealed class History
{
    /// <summary>The tangent is scaled back at each return, and otherwise once it has doubled or halved this often.</summary>
    private const double MostDoublings = 64;

    /// <summary>A swing takes twenty steps or more, so a straight line follows this many closely.</summary>
    private const double StepsPerPart = 3;

    private readonly Orbit orbit;
    private readonly Method method;
    private readonly HistoryRing ring;
    private readonly Expr[] own, lags;
    private readonly Expr reach;
    private readonly int[] components;
    private readonly double[] shares;

    /// <param name="slots">Of the program.</param>
    /// <param name="orbit">The trajectory.</param>
    /// <param name="method">An explicit one.</param>
    /// <param name="capacity">In steps. It decides only whether a trajectory can go on.</param>
    public History(Slots slots, Orbit orbit, Method method, int capacity)
    {
        (this.orbit, this.method, lags) = (orbit, method, orbit.Field.Lags);
        components = [.. Halves.SelectMany(half => Field.Remembered.Select(i => half + i))];
        shares = MayJump ? [0, .. Step.Shares(method)] : Step.Shares(method);
        ring = new HistoryRing(Field.Remembered.Length, components.Length, lags.Length, shares.Length, capacity);
        (own, reach) = (slots.Add("history", ring.SlotCount), slots.Add("reach of last step"));
    }

    /// <summary>The time of the first of each pulse, if the program takes any.</summary>
    public Expr[] FirstPulses { get; init; } = [];

    /// <summary>For the phase that takes steps.</summary>
    public Routine Reading => new HistoryRoutine(ring, own[0], Revises: false);

    /// <summary>The time since the start, which is never wound back.</summary>
    public Expr Clock => own[HistoryRing.Clock];

    /// <summary>The length of the next step.</summary>
    public Expr Planned => own[HistoryRing.Step];

    public Expr IsFull => own[HistoryRing.Full] > 0;

    /// <summary>
    /// Whether it is smooth enough for its samples to show a drift. A total that includes the past would not survive a jump.
    /// </summary>
    public Expr CanExtrapolate => Field.HasDelayedTotal ? Expr.False
        : All(lags.Select((_, k) => own[HistoryRing.Count] - own[ring.Cursor(k)] <= StepsPerPart * HistoryRevision.Parts));

    private VectorField Field => orbit.Field;

    // Where the states begin, and where any tangent does.
    private int[] Halves => orbit.Y.Length > orbit.Size ? [0, orbit.Size] : [0];

    // After a pulse, or a past that does not lead up to the start, the rates jump. A step then cannot begin with the last one's.
    private bool MayJump => Field.Jumps.Length > 0 || Array.Exists(Field.Delayed, delayed => delayed.Before is not null);

    public void Begin(Phase phase)
    {
        phase.Set([.. shares.Select((_, k) => own[ring.Share(k)])], [.. shares.Select(share => (Expr)share)]);
        phase.Set([.. lags.Select((_, k) => own[ring.Lag(k)])], lags);
        Record(phase, Expr.True, -1, 1, i => [orbit.Y[i], 0, 0, 0, 0]);
    }

    /// <summary>A step, cut short at a breakpoint, a lag after a pulse, or where it would carry the last one on too far.</summary>
    public Expr Limit(Expr h)
    {
        h = lags.Aggregate(h, (shortest, lag) => Min(shortest, Select(lag > 0, Max(lag, reach), double.MaxValue)));
        foreach (var past in Field.Delayed.Where(delayed => delayed.ToSwitch is not null))
            h = Min(h, past.LongestStep(Field.Charted.Time, Clock));
        foreach (var (first, jump) in FirstPulses.Zip(Field.Jumps))
            h = lags.Aggregate(h, (shortest, lag) => Min(shortest, TimeToNext(first + lag, jump.Every)));
        return Field.Breakpoints().Aggregate(
            h, (shortest, time) => Min(shortest, Select(time * (1 - Delays.Rounding) > Clock, time - Clock, double.MaxValue)));
    }

    /// <summary>Adds to a phase that may apply a pulse, across which no step can be carried on.</summary>
    public void Interrupt(Phase phase) => phase[reach] = 0;

    /// <summary>Sets the next step's length from an expression of the slots as the phase leaves them.</summary>
    public void Plan(Phase phase, Expr h) => phase[Planned] = phase.Afterwards(h);

    /// <summary>The planned step, with the coordinates and their slopes at its beginning.</summary>
    public (Step Step, Expr[] Start, Expr[] Slope) Take()
    {
        Expr[] Rates(Expr[] y, double share) =>
            orbit.System.RatesAt(Completed(y, Array.IndexOf(shares, share)), orbit.Time + (share * Planned));
        Expr[] start = MayJump ? Completed(orbit.Y, 0) : orbit.Y, slope = MayJump ? orbit.SlopeAt(start, orbit.Time) : orbit.Slope;
        var step = Step.Explicit(method, Rates, orbit.Y, slope, Planned);
        Expr[] error = [.. step.Error];
        foreach (var (i, source, delayed) in DelayedComponents())
        {
            var weight = Min(Delays.ExtrapolationWeight, delayed.Lag / Planned);
            error[i] = Select(Overlaps(delayed), weight * (step.Y[source] - Read(lags.Length, shares.Length - 1, source)), 0);
        }

        step = step with { Y = Completed(step.Y, shares.Length - 1), Slope = Completed(step.Slope, shares.Length), Error = error };
        return (step, start, slope);
    }

    /// <summary>Remembers the planned step, if it was accepted.</summary>
    public void Add(Phase phase, Expr accepted, Step step, Expr[] slope)
    {
        Record(phase, accepted & (Clock + Planned > Clock), Clock, Planned, i =>
        {
            Expr rise = step.Y[i] - orbit.Y[i], first = Planned * slope[i], last = Planned * step.Slope[i], bulge = step.Bulge?[i] ?? 0;
            return [orbit.Y[i], first, (3 * rise) - (2 * first) - last + bulge, first + last - (2 * (rise + bulge)), bulge];
        });
        phase.When(accepted, Clock, Clock + Planned);
    }

    /// <summary>
    /// Has the history follow a phase that takes a multiple of the flow from the tangent, and then scales each state's part.
    /// </summary>
    public void Follow(Phase phase, Expr when, Expr alongFlow, Expr[] factors)
    {
        phase.Set([own[HistoryRevision.AlongFlow], own[HistoryRevision.EndsTurn]], [alongFlow, 0]);
        foreach (var (k, i) in Field.Remembered.Index())
            phase[own[ring.Factor(k)]] = factors[i];
        phase.When(when, Status.Revising);
    }

    /// <summary>
    /// After <see cref="Follow"/>: has it jump with the states that move, by multiples of its drifts in the last two turns.
    /// </summary>
    public void Extrapolate(Phase phase, Expr endsTurn, Expr ahead, (Expr Latest, Expr Earlier) multiples, Expr[] moves)
    {
        phase.Set(own[HistoryRevision.EndsTurn..HistoryRing.Record], [Select(endsTurn, 1, 0), ahead, multiples.Latest, multiples.Earlier]);
        foreach (var (k, i) in Field.Remembered.Index())
            phase[own[ring.Moves(k)]] = Select(moves[i], 1, 0);
    }

    /// <summary>Adds to a phase the scaling back of a tangent that is leaving the range.</summary>
    public void Renormalise(Phase phase)
    {
        var doublings = Exponent(orbit.TangentSize + orbit.Trace);
        Expr strays = Abs(doublings) > MostDoublings, factor = TwoToThe(-doublings);
        Expr[] tangent = [.. orbit.Y[orbit.Size..], .. orbit.Slope[orbit.Size..]];
        phase.When(strays, [orbit.Doublings, .. tangent], [orbit.Doublings + doublings, .. tangent.Select(part => factor * part)]);
        Follow(phase, strays, 0, Vector(orbit.Size, _ => factor));
    }

    public Phase Revise()
    {
        var phase = new Phase(Status.Revising) { Routine = new HistoryRoutine(ring, own[0], Revises: true) };
        phase.Then(Status.Running);
        return phase;
    }

    private Expr TimeToNext(Expr first, Expr every) =>
        first + (every * Floor(((orbit.Time - first) / every) + (1 + Jump.JustBefore))) - orbit.Time;

    private void Record(Phase phase, Expr when, Expr start, Expr length, Func<int, Expr[]> coefficients)
    {
        Expr[] record = own[HistoryRing.Record..(HistoryRing.Record + ring.RecordSize)];
        var byPower = Enumerable.Range(0, HistoryRing.Coefficients).SelectMany(power => components.Select(i => coefficients(i)[power]));
        phase.Set(record, [start, 1 / length, .. byPower]);
        phase.When(when, reach, Delays.MostExtrapolation * length);
        phase[own[HistoryRing.Pending]] = Select(when, 1, 0);
    }

    private IEnumerable<(int Index, int Source, DelayedState Delayed)> DelayedComponents() =>
        Halves.SelectMany(half => Field.Delayed.Select((delayed, k) => (half + Field.Present + k, half + delayed.Source, delayed)));

    private Expr Overlaps(DelayedState delayed) => delayed.Lag * (1 + Delays.Rounding) < Planned;

    private Expr Read(int lag, int stage, int source) => own[ring.Reading(lag, stage) + Array.IndexOf(components, source)];

    // Within a lag that is shorter than the step, only the change is read from the history. That keeps the order, and as the lag goes to
    // zero it becomes the method for the plain equations.
    private Expr[] Completed(Expr[] y, int stage)
    {
        Expr[] all = [.. y];

        // After the last stage come slopes, and a delayed tangent needs none.
        foreach (var (i, source, delayed) in DelayedComponents().Where(one => stage < shares.Length || one.Index < orbit.Size))
        {
            var past = Read(Array.IndexOf(lags, delayed.Lag), stage, source);
            var change = Select(delayed.Lag > 0, Read(lags.Length, stage, source) - past, 0);
            all[i] = Select(Overlaps(delayed), y[source] - change, past);
            if (delayed.Before is null)
                continue;
            Expr Then(double share) => Clock + (share * Planned) - delayed.Lag;
            var given = i >= orbit.Size || stage == shares.Length ? 0
                : delayed.Given(
                Field.Charted.Time, Then(shares[stage]), Then(shares[stage] + (HistoryRing.Inwards * (0.5 - shares[stage]))));
            all[i] = Select(Clock + (0.5 * Planned) < delayed.Lag, given, all[i]);
        }

        return all;
    }
}
