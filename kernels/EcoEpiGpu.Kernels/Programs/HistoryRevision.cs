using System.Runtime.CompilerServices;
using static EcoEpiGpu.Kernels.Programs.HistoryRing;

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

    /// <summary>Which of the samples of the last three turns is the latest.</summary>
    public const int Latest = 10;

    /// <summary>A drift is known at the ends of this many even parts of the longest lag.</summary>
    public const int Parts = 64;

    /// <summary>The records, the samples, and room for a vector to read past the last.</summary>
    public int WorkSpace => Sample(3, 0) + 3;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run<TSlots, TWork>(TSlots slots, TWork work)
        where TSlots : struct, IView<TSlots>
        where TWork : struct, IRecords<TWork>
    {
        int last = ring.Store(slots, work) - 1, first = ring.Oldest(slots);
        for (int k = first; k <= last && ring.Components > ring.States; k++)
            ChangeTangent(slots, work.From(ring.Place(k)));
        if (!(slots.Get(EndsTurn) > 0))
            return;
        double longest = 0;
        for (int k = 0; k < ring.Lags; k++)
            longest = slots.Get(ring.Lag(k)) > longest ? slots.Get(ring.Lag(k)) : longest;
        double from = slots.Get(Clock) + slots.Get(Ahead) - longest;
        TakeSamples(slots, work, first, from, longest * (1.0 / Parts));
        for (int k = first; k <= last && Math.Abs(slots.Get(OfLatest)) + Math.Abs(slots.Get(OfEarlier)) > 0; k++)
            Move(slots, work, work.From(ring.Place(k)), from, longest > 0 ? Parts / longest : 0);
    }

    // The states there, at the end of one of three turns.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Sample(int turn, int part) => (ring.Capacity * ring.RecordSize) + (((turn * (Parts + 1)) + part) * ring.States);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ChangeTangent<TSlots, TWork>(TSlots slots, TWork record)
        where TSlots : struct, INumbers
        where TWork : struct, INumbers
    {
        double along = slots.Get(AlongFlow) * record.Get(PerTime);
        for (int i = 0; i < ring.States; i++)
        {
            for (int power = 0, y = Polynomials + i; power < Coefficients; power++, y += ring.Components)
            {
                double slope = power + 1 < Coefficients ? (power + 1) * record.Get(y + ring.Components) : 0;
                record.Set(y + ring.States, slots.Get(ring.Factor(i)) * (record.Get(y + ring.States) - (along * slope)));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void TakeSamples<TSlots, TWork>(TSlots slots, TWork work, int record, double time, double apart)
        where TSlots : struct, INumbers
        where TWork : struct, IRecords<TWork>
    {
        int turn = ((int)slots.Get(Latest) + 1) % 3;
        slots.Set(Latest, turn);
        for (int part = 0; part <= Parts; part++, time += apart)
        {
            while (time > work.Get(ring.Place(record) + End))
                record++;
            var (held, sample) = (work.From(ring.Place(record)), work.From(Sample(turn, part)));
            held.From(Polynomials).Evaluate(ring.Components, ring.States, (time - held.Get(Start)) * held.Get(PerTime), sample);
        }
    }

    // Along a straight line between the moves at its two ends. Errors of a hundredth of the move do no harm.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Move<TSlots, TWork>(TSlots slots, TWork work, TWork record, double from, double partsPerTime)
        where TSlots : struct, INumbers
        where TWork : struct, INumbers
    {
        double start = record.Get(Start) - from, end = start + (1 / record.Get(PerTime));
        for (int i = 0, y = Polynomials; i < ring.States; i++, y++)
        {
            if (!(slots.Get(ring.Moves(i)) > 0))
                continue;
            double move = MoveAt(slots, work, i, start * partsPerTime);
            record.Set(y, record.Get(y) + move);
            record.Set(y + ring.Components, record.Get(y + ring.Components) + MoveAt(slots, work, i, end * partsPerTime) - move);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double MoveAt<TSlots, TWork>(TSlots slots, TWork work, int state, double parts)
        where TSlots : struct, INumbers
        where TWork : struct, INumbers
    {
        parts = parts > 0 ? parts < Parts ? parts : Parts : 0;
        int part = Math.Min((int)parts, Parts - 1), turn = (int)slots.Get(Latest);
        double move = 0, ofEarlier = slots.Get(OfEarlier);
        for (int end = part; end <= part + 1; end++)
        {
            double now = work.Get(Sample(turn, end) + state), before = work.Get(Sample((turn + 2) % 3, end) + state);
            double earlier = ofEarlier == 0 ? 0 : ofEarlier * (before - work.Get(Sample((turn + 1) % 3, end) + state));
            move += (1 - Math.Abs(parts - end)) * ((slots.Get(OfLatest) * (now - before)) + earlier);
        }

        return move;
    }
}
