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

    /// <summary>For <see cref="Revise"/>.</summary>
    public const int AlongFlow = 5, AlongTangent = 6;

    public const int Record = 7;

    public int Components => components;

    public int Lags => lags;

    public int Stages => stages;

    public int Capacity => capacity;

    public int RecordSize => 2 + (Coefficients * components);

    public int SlotCount => Reading(lags + 1, 0);

    /// <summary>The share of a step at which a stage lies.</summary>
    public int Share(int stage) => Record + RecordSize + stage;

    public int Lag(int lag) => Share(stages) + lag;

    /// <summary>The factor on the tangent of a state, for <see cref="Revise"/>.</summary>
    public int Factor(int state) => Cursor(lags) + state;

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

    /// <summary>Takes a multiple of the flow from each tangent and scales the rest, and then moves each state along its tangent.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Revise<TSlots, TWork>(TSlots slots, TWork work)
        where TSlots : struct, INumbers
        where TWork : struct, INumbers
    {
        int count = Store(slots, work), states = components / 2;
        double move = slots.Get(AlongTangent);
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
                    double tangent = factor * (work.Get(v + power) - (along * slope));
                    work.Set(v + power, tangent);
                    work.Set(y + power, work.Get(y + power) + (move * tangent));
                }
            }
        }
    }

    // The record that holds the present less a lag.
    private int Cursor(int lag) => Lag(lags) + lag;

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
            {
                double higher = work.Get(c + 2) + (s * (work.Get(c + 3) + (s * work.Get(c + 4))));
                slots.Set(reading + i, work.Get(c) + (s * (work.Get(c + 1) + (s * higher))));
            }
        }

        int end = Place(record), slopes = Reading(lag, stages);
        for (int i = 0, c = end + 2; i < components; i++, c += Coefficients)
        {
            double higher = (2 * work.Get(c + 2)) + (s * ((3 * work.Get(c + 3)) + (4 * s * work.Get(c + 4))));
            slots.Set(slopes + i, (work.Get(c + 1) + (s * higher)) * work.Get(end + 1));
        }
    }
}
