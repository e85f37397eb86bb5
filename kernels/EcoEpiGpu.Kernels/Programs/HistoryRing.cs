using System.Runtime.CompilerServices;

namespace EcoEpiGpu.Kernels.Programs;

/// <summary>
/// A trajectory's last steps, each as a polynomial, in a ring in its work space; and the loops over them, for every back end. A record is
/// the step's start, the inverse of its length, and each component's coefficients in the share of the step that has gone.
/// </summary>
/// <param name="components">The numbers that are remembered: some states, and then any tangent of each.</param>
/// <param name="lags">The delays at which they are read.</param>
/// <param name="stages">The times in a step at which they are read.</param>
/// <param name="capacity">In steps. A power of two.</param>
internal readonly struct HistoryRing(int components, int lags, int stages, int capacity)
{
    public const int Coefficients = 5;

    /// <summary>Places among the slots: 1 if the record there is still to be stored, how many have been, and 1 if one did not fit.</summary>
    public const int Pending = 0, Count = 1, Full = 2;

    /// <summary>The time since the start, and the length of the next step.</summary>
    public const int Clock = 3, Step = 4;

    /// <summary>The multiple of the flow that <see cref="Revise"/> takes from the tangent.</summary>
    public const int AlongFlow = 5;

    /// <summary>For <see cref="Extrapolate"/>: 1 if a turn has ended, how far ahead, and the multiples of its drift and the one before.</summary>
    public const int EndsTurn = 6, Ahead = 7, OfLatest = 8, OfEarlier = 9;

    public const int Record = 10;

    /// <summary>A drift is known at the ends of this many even parts of the longest lag.</summary>
    public const int Parts = 64;

    public int Components => components;

    public int Lags => lags;

    public int Stages => stages;

    public int Capacity => capacity;

    public int RecordSize => 2 + (Coefficients * components);

    public int SlotCount => Reading(lags + 1, 0);

    /// <summary>The records, and then three sets of samples.</summary>
    public int WorkSpace => (capacity * RecordSize) + (3 * (Parts + 1) * components);

    /// <summary>The share of a step at which a stage lies.</summary>
    public int Share(int stage) => Record + RecordSize + stage;

    public int Lag(int lag) => Share(stages) + lag;

    /// <summary>The record that holds the present less a lag.</summary>
    public int Cursor(int lag) => Lag(lags) + lag;

    /// <summary>The factor on the tangent of a state, for <see cref="Revise"/>.</summary>
    public int Factor(int state) => Cursor(lags) + state;

    /// <summary>1 if a state is to move, for <see cref="Extrapolate"/>.</summary>
    public int Moves(int state) => Factor(components / 2) + state;

    /// <summary>
    /// The components at a stage's time less a lag. After the last stage come their slopes at its time. After the last lag comes a lag of 0,
    /// which carries the latest record on, and is read only if some lag is shorter than the step.
    /// </summary>
    public int Reading(int lag, int stage) => Factor(components) + (((lag * (stages + 1)) + stage) * components);

    /// <summary>Stores any pending record, and reads all that the next step needs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read<TSlots, TWork>(TSlots slots, TWork work)
        where TSlots : struct, INumbers
        where TWork : struct, INumbers
    {
        int last = Store(slots, work) - 1;
        double clock = slots.Get(Clock), step = slots.Get(Step), shortest = step;
        for (int k = 0; k < lags; k++)
        {
            double lag = slots.Get(Lag(k));
            int first = Seek(work, (int)slots.Get(Cursor(k)), last, clock - lag);
            slots.Set(Cursor(k), first);
            ReadStages(slots, work, k, first, last, clock - lag);
            shortest = lag < shortest ? lag : shortest;
        }

        if (shortest < step)
            ReadStages(slots, work, lags, last, last, clock);
    }

    /// <summary>Takes a multiple of the flow from each tangent and scales the rest. At the end of a turn, also <see cref="Extrapolate"/>s.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Revise<TSlots, TWork>(TSlots slots, TWork work)
        where TSlots : struct, INumbers
        where TWork : struct, INumbers
    {
        int count = Store(slots, work), states = components / 2;
        for (int k = Oldest(slots); k < count; k++)
        {
            int record = Place(k);
            double along = slots.Get(AlongFlow) * work.Get(record + 1);
            for (int i = 0; i < states; i++)
            {
                int y = record + 2 + (Coefficients * i), v = y + (Coefficients * states);
                double factor = slots.Get(Factor(i));
                for (int power = 0; power < Coefficients; power++)
                {
                    double slope = power + 1 < Coefficients ? (power + 1) * work.Get(y + power + 1) : 0;
                    work.Set(v + power, factor * (work.Get(v + power) - (along * slope)));
                }
            }
        }

        if (slots.Get(EndsTurn) > 0)
            Extrapolate(slots, work, count - 1);
    }

    // Samples the history, and moves it on by multiples of its last two drifts. Errors of a hundredth of the move do no harm.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Extrapolate<TSlots, TWork>(TSlots slots, TWork work, int last)
        where TSlots : struct, INumbers
        where TWork : struct, INumbers
    {
        double longest = 0, ofLatest = slots.Get(OfLatest), ofEarlier = slots.Get(OfEarlier);
        for (int k = 0; k < lags; k++)
            longest = slots.Get(Lag(k)) > longest ? slots.Get(Lag(k)) : longest;
        double from = slots.Get(Clock) + slots.Get(Ahead) - longest, perTime = longest > 0 ? Parts / longest : 0;
        int first = Oldest(slots), states = components / 2;
        for (int part = 0, record = first; part <= Parts; part++)
        {
            double time = from + (part * longest * (1.0 / Parts));
            record = Seek(work, record, last, time);
            double s = (time - work.Get(Place(record))) * work.Get(Place(record) + 1);
            for (int i = 0; i < states; i++)
            {
                int at = Sample(part, i);
                double now = Value(work, Place(record) + 2 + (Coefficients * i), s), before = work.Get(at + 1);
                work.Set(at, slots.Get(Moves(i)) * ((ofLatest * (now - before)) + (ofEarlier * (before - work.Get(at + 2)))));
                work.Set(at + 2, before);
                work.Set(at + 1, now);
            }
        }

        for (int k = first; k <= last && ofLatest != 0; k++)
        {
            double start = work.Get(Place(k)) - from, end = start + (1 / work.Get(Place(k) + 1));
            for (int i = 0; i < states; i++)
            {
                int y = Place(k) + 2 + (Coefficients * i);
                double move = MoveAt(work, i, start * perTime);
                work.Set(y, work.Get(y) + move);
                work.Set(y + 1, work.Get(y + 1) + MoveAt(work, i, end * perTime) - move);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Value<TWork>(TWork work, int c, double s)
        where TWork : struct, INumbers =>
        work.Get(c) + (s * (work.Get(c + 1) + (s * (work.Get(c + 2) + (s * (work.Get(c + 3) + (s * work.Get(c + 4))))))));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double MoveAt<TWork>(TWork work, int state, double parts)
        where TWork : struct, INumbers
    {
        parts = parts < 0 ? 0 : parts < Parts ? parts : Parts;
        int part = Math.Min((int)parts, Parts - 1);
        double before = work.Get(Sample(part, state));
        return before + ((parts - part) * (work.Get(Sample(part + 1, state)) - before));
    }

    // A state's move there, and then its value at the ends of the last two turns.
    private int Sample(int part, int state) => (capacity * RecordSize) + (3 * ((part * components) + state));

    private int Place(int record) => (record & (capacity - 1)) * RecordSize;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Oldest<TSlots>(TSlots slots)
        where TSlots : struct, INumbers
    {
        int oldest = (int)slots.Get(Cursor(0));
        for (int k = 1; k < lags; k++)
            oldest = Math.Min(oldest, (int)slots.Get(Cursor(k)));
        return oldest;
    }

    // Gives the count of records.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Store<TSlots, TWork>(TSlots slots, TWork work)
        where TSlots : struct, INumbers
        where TWork : struct, INumbers
    {
        int count = (int)slots.Get(Count);
        if (slots.Get(Pending) > 0)
        {
            if (count - Oldest(slots) >= capacity)
                slots.Set(Full, 1);
            int record = Place(count++);
            for (int k = 0; k < RecordSize; k++)
                work.Set(record + k, slots.Get(Record + k));
            slots.Set(Count, count);
            slots.Set(Pending, 0);
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Seek<TWork>(TWork work, int record, int last, double time)
        where TWork : struct, INumbers
    {
        while (record < last && time > work.Get(Place(record + 1)))
            record++;
        return record;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ReadStages<TSlots, TWork>(TSlots slots, TWork work, int lag, int record, int last, double from)
        where TSlots : struct, INumbers
        where TWork : struct, INumbers
    {
        double step = slots.Get(Step), s = 0;
        for (int stage = 0; stage < stages; stage++)
        {
            double time = from + (step * slots.Get(Share(stage)));
            record = Seek(work, record, last, time);
            int at = Place(record), reading = Reading(lag, stage);
            s = (time - work.Get(at)) * work.Get(at + 1);
            for (int i = 0, c = at + 2; i < components; i++, c += Coefficients)
                slots.Set(reading + i, Value(work, c, s));
        }

        int end = Place(record), slopes = Reading(lag, stages);
        for (int i = 0, c = end + 2; i < components; i++, c += Coefficients)
        {
            double higher = (2 * work.Get(c + 2)) + (s * ((3 * work.Get(c + 3)) + (4 * s * work.Get(c + 4))));
            slots.Set(slopes + i, (work.Get(c + 1) + (s * higher)) * work.Get(end + 1));
        }
    }
}
