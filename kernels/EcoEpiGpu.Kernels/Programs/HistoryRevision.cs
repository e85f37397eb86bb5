using System.Runtime.CompilerServices;

namespace EcoEpiGpu.Kernels.Programs;

/// <summary>The loops that make a <see cref="HistoryRing"/> follow what a test has done to the tangent, or to the states.</summary>
internal readonly struct HistoryRevision(HistoryRing ring)
{
    /// <summary>Places among the slots: the multiple of the flow that is taken from the tangent.</summary>
    public const int AlongFlow = 5;

    /// <summary>
    /// 1 if a turn has ended, how far ahead of the clock, and the multiples of its drift and the one before by which to move.
    /// </summary>
    public const int EndsTurn = 6, Ahead = 7, OfLatest = 8, OfEarlier = 9;

    /// <summary>A drift is known at the ends of this many even parts of the longest lag.</summary>
    public const int Parts = 64;

    /// <summary>The records, and then the samples.</summary>
    public int WorkSpace => Sample(Parts + 1, 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run<TSlots, TWork>(TSlots slots, TWork work)
        where TSlots : struct, INumbers
        where TWork : struct, INumbers
    {
        int last = ring.Store(slots, work) - 1, first = ring.Oldest(slots);
        for (int k = first; k <= last && ring.Components > ring.States; k++)
            ChangeTangent(slots, work, ring.Place(k));
        if (slots.Get(EndsTurn) > 0)
            Extrapolate(slots, work, first, last);
    }

    // A state's move there, and then its value at the ends of the last two turns.
    private int Sample(int part, int state) => (ring.Capacity * ring.RecordSize) + (3 * ((part * ring.States) + state));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ChangeTangent<TSlots, TWork>(TSlots slots, TWork work, int record)
        where TSlots : struct, INumbers
        where TWork : struct, INumbers
    {
        double along = slots.Get(AlongFlow) * work.Get(record + 1);
        for (int i = 0; i < ring.States; i++)
        {
            for (int power = 0, y = record + 2 + i; power < HistoryRing.Coefficients; power++, y += ring.Components)
            {
                double slope = power + 1 < HistoryRing.Coefficients ? (power + 1) * work.Get(y + ring.Components) : 0;
                work.Set(y + ring.States, slots.Get(ring.Factor(i)) * (work.Get(y + ring.States) - (along * slope)));
            }
        }
    }

    // Samples the history, and moves it on by multiples of its last two drifts. Errors of a hundredth of the move do no harm.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Extrapolate<TSlots, TWork>(TSlots slots, TWork work, int first, int last)
        where TSlots : struct, INumbers
        where TWork : struct, INumbers
    {
        double longest = 0, ofLatest = slots.Get(OfLatest), ofEarlier = slots.Get(OfEarlier);
        for (int k = 0; k < ring.Lags; k++)
            longest = slots.Get(ring.Lag(k)) > longest ? slots.Get(ring.Lag(k)) : longest;
        double from = slots.Get(HistoryRing.Clock) + slots.Get(Ahead) - longest, perTime = longest > 0 ? Parts / longest : 0;
        for (int part = 0, record = first; part <= Parts; part++)
        {
            double time = from + (part * longest * (1.0 / Parts));
            record = ring.Seek(work, record, last, time);
            int place = ring.Place(record);
            double s = (time - work.Get(place)) * work.Get(place + 1);
            for (int i = 0; i < ring.States; i++)
            {
                int at = Sample(part, i);
                double now = HistoryRing.Value(work, place + 2 + i, ring.Components, s), before = work.Get(at + 1);
                double move = (ofLatest * (now - before)) + (ofEarlier * (before - work.Get(at + 2)));
                work.Set(at, slots.Get(ring.Moves(i)) > 0 ? move : 0);
                work.Set(at + 2, before);
                work.Set(at + 1, now);
            }
        }

        for (int k = first; k <= last && Math.Abs(ofLatest) + Math.Abs(ofEarlier) > 0; k++)
        {
            int place = ring.Place(k);
            double start = work.Get(place) - from, end = start + (1 / work.Get(place + 1));
            for (int i = 0, y = place + 2; i < ring.States; i++, y++)
            {
                double move = MoveAt(work, i, start * perTime);
                work.Set(y, work.Get(y) + move);
                work.Set(y + ring.Components, work.Get(y + ring.Components) + MoveAt(work, i, end * perTime) - move);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double MoveAt<TWork>(TWork work, int state, double parts)
        where TWork : struct, INumbers
    {
        parts = parts > 0 ? parts < Parts ? parts : Parts : 0;
        int part = Math.Min((int)parts, Parts - 1);
        double before = work.Get(Sample(part, state));
        return before + ((parts - part) * (work.Get(Sample(part + 1, state)) - before));
    }
}
