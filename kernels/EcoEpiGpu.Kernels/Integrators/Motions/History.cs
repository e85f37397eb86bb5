using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Motions;

/// <summary>The past of a trajectory and of its tangent: the slots through which phases speak with a <see cref="HistoryRing"/>.</summary>
internal sealed class History
{
    /// <summary>A swing takes twenty steps or more, so a straight line follows this many closely.</summary>
    private const double StepsPerPart = 3;

    private readonly Orbit orbit;
    private readonly HistoryRing ring;
    private readonly Expr[] own, lags;
    private readonly int[] components;
    private readonly double[] shares;

    /// <param name="slots">Of the program.</param>
    /// <param name="orbit">The trajectory.</param>
    /// <param name="shares">Those of a step at which the past is wanted, in order.</param>
    /// <param name="capacity">In steps.</param>
    public History(Slots slots, Orbit orbit, double[] shares, int capacity)
    {
        (this.orbit, this.shares, lags) = (orbit, shares, orbit.Field.Lags);
        components = [.. Halves.SelectMany(half => Field.Remembered.Select(i => half + i))];
        ring = new HistoryRing(Field.Remembered.Length, components.Length, lags.Length, shares.Length, capacity);
        own = slots.Add("history", ring.SlotCount);
        Revision = new Phase(Status.Revising) { Routine = new HistoryRoutine(ring, own[0], Revises: true) };
        Revision.Then(Status.Running);
    }

    /// <summary>For the phase that takes steps.</summary>
    public Routine Reading => new HistoryRoutine(ring, own[0], Revises: false);

    /// <summary>Carries out <see cref="ChangeTangent"/> and <see cref="Move"/>.</summary>
    public Phase Revision { get; }

    public Expr Clock => own[HistoryRing.Clock];

    /// <summary>The length of the next step.</summary>
    public Expr Planned => own[HistoryRing.Step];

    public Expr IsFull => own[HistoryRing.Full] > 0;

    /// <summary>Whether it has few enough steps for its samples to show a drift.</summary>
    public Expr IsSmooth =>
        All(lags.Select((_, k) => own[HistoryRing.Count] - own[ring.Cursor(k)] <= StepsPerPart * HistoryRevision.Parts));

    private VectorField Field => orbit.Field;

    // Where the states begin, and where any tangent does.
    private int[] Halves => orbit.HasTangent ? [0, orbit.Size] : [0];

    private IEnumerable<(int Index, int Source, DelayedState Delayed)> DelayedComponents =>
        Halves.SelectMany(half => Field.Delayed.Select((delayed, k) => (half + Field.Present + k, half + delayed.Source, delayed)));

    /// <summary>Before the start, every state is at its start.</summary>
    public void Begin(Phase phase)
    {
        phase.Set([.. shares.Select((_, k) => own[ring.Share(k)])], [.. shares.Select(share => (Expr)share)]);
        phase.Set([.. lags.Select((_, k) => own[ring.Lag(k)])], lags);
        Record(phase, Expr.True, -1, 1, i => [orbit.Y[i], 0, 0, 0, 0]);
    }

    /// <summary>A stage that lies that share of the way through the planned step, with its delayed states.</summary>
    public Expr[] Completed(Expr[] y, double share) => AtStage(y, Array.IndexOf(shares, share));

    /// <summary>The planned step, with its delayed states, their slopes, and as their errors those of carrying the last step on.</summary>
    public Step Completed(Step step)
    {
        Expr[] error = [.. step.Error], slope = [.. step.Slope];
        foreach (var (i, source, delayed) in DelayedComponents)
        {
            var weight = Overlap(delayed) * Min(Delays.ExtrapolationWeight, delayed.Lag / Planned);
            error[i] = weight * (step.Y[source] - Read(lags.Length, shares.Length - 1, source));
            if (i < orbit.Size)
                slope[i] = Blend(delayed, slope[source], lag => EndSlope(lag, source));
        }
        return step with { Y = AtStage(step.Y, shares.Length - 1), Slope = slope, Error = error };
    }

    /// <summary>Remembers the planned step, which began with that slope.</summary>
    public void Add(Phase phase, Expr when, Step step, Expr[] slope)
    {
        Record(phase, when, Clock, Planned, i => step.Polynomial(i, orbit.Y[i], slope[i], Planned));
        phase.When(when, Clock, Clock + Planned);
    }

    /// <summary>As <see cref="Motion.FollowTangent"/>.</summary>
    public void ChangeTangent(Phase phase, Expr alongFlow, Expr[] factors)
    {
        phase[own[HistoryRevision.AlongFlow]] = alongFlow;
        foreach (var (k, i) in Field.Remembered.Index())
            phase[own[ring.Factor(k)]] = factors[i];
    }

    /// <summary>As <see cref="Motion.FollowSkip"/>, for the states that the phase has moved.</summary>
    public void Move(Phase phase, Expr endsTurn, Expr ahead, (Expr Latest, Expr Earlier) multiples)
    {
        phase.Set(
            own[HistoryRevision.EndsTurn..HistoryRevision.Latest], [Select(endsTurn, 1, 0), ahead, multiples.Latest, multiples.Earlier]);
        foreach (var (k, i) in Field.Remembered.Index())
            phase[own[ring.Moves(k)]] = Select(Equal(phase[orbit.Y[i]], orbit.Y[i]), 0, 1);
    }

    private void Record(Phase phase, Expr when, Expr start, Expr length, Func<int, Expr[]> coefficients)
    {
        Expr[] record = own[(HistoryRing.Record + HistoryRing.Start)..(HistoryRing.Record + ring.RecordSize)];
        var byPower = Enumerable.Range(0, HistoryRing.Coefficients).SelectMany(power => components.Select(i => coefficients(i)[power]));
        phase.Set(record, [start, 1 / length, .. byPower]);
        phase[own[HistoryRing.Pending]] = Select(when, 1, 0);
    }

    private Expr Overlap(DelayedState delayed) => Pow(Max(1 - (delayed.Lag / Planned), 0), Delays.OverlapPower);

    // As Delays.OverlapPower. A lag of 0 leaves exactly the stage's own value.
    private Expr Blend(DelayedState delayed, Expr own, Func<int, Expr> read) =>
        (Overlap(delayed) * own) + (read(Array.IndexOf(lags, delayed.Lag)) - (Overlap(delayed) * read(lags.Length)));

    private Expr Read(int lag, int stage, int source) => own[ring.Reading(lag, stage) + Array.IndexOf(components, source)];

    // Of the polynomial through the readings, at the last (Lagrange). It only ever carries a state over a sliver of a step.
    private Expr EndSlope(int lag, int source)
    {
        int last = shares.Length - 1;
        int[] others = [.. Enumerable.Range(0, last).Where(k => k == 0 || shares[k] - shares[k - 1] > HistoryRing.Inwards)];
        double Weight(int k) =>
            others.Where(j => j != k).Aggregate(1 / (1 - shares[k]), (w, j) => w * (1 - shares[j]) / (shares[k] - shares[j]));
        return Sum(others.Select(k => Weight(k) * (Read(lag, last, source) - Read(lag, k, source)))) * (1 / (Planned + orbit.Trace));
    }

    private Expr[] AtStage(Expr[] y, int stage)
    {
        Expr[] all = [.. y];
        foreach (var (i, source, delayed) in DelayedComponents)
        {
            all[i] = Blend(delayed, y[source], lag => Read(lag, stage, source));
            if (delayed.Before is null)
                continue;
            Expr Then(double share) => Clock + (share * Planned) - delayed.Lag;
            Expr Given(double share) => delayed.Given(Field.Charted.Time, Then(share), Then(share + (HistoryRing.Inwards * (0.5 - share))));
            all[i] = Select(Clock + (0.5 * Planned) < delayed.Lag, i >= orbit.Size ? 0 : Given(shares[stage]), all[i]);
        }

        return all;
    }
}
