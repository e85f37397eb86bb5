using System.Runtime.CompilerServices;

namespace EcoEpiGpu.Kernels.Programs;

/// <summary>A trajectory's work space, with the operation on a <see cref="HistoryRing"/>'s records that a back end can speed up.</summary>
internal interface IRecords : INumbers
{
    /// <summary>
    /// Sets a run of slots to the values at s of as many polynomials, whose coefficients come power by power. It is Horner's rule, in
    /// fused multiply-adds.
    /// </summary>
    void Evaluate<TSlots>(int at, int count, double s, TSlots slots, int first)
        where TSlots : struct, INumbers;
}

/// <summary>
/// A trajectory's last steps, each as a polynomial, in a ring in its work space; and the loops that read them, for every back end. A record
/// is the step's start, the inverse of its length, and the components' coefficients in the share of the step that has gone.
/// </summary>
/// <param name="States">Those that are remembered.</param>
/// <param name="Components">Those, and then any tangent of each.</param>
/// <param name="Lags">The delays at which they are read.</param>
/// <param name="Stages">The times in a step at which they are read.</param>
/// <param name="Capacity">In steps. A power of two.</param>
internal readonly record struct HistoryRing(int States, int Components, int Lags, int Stages, int Capacity)
{
    public const int Coefficients = 5;

    /// <summary>
    /// Places among the slots: 1 if the record there is still to be stored, how many have been, and 1 if one did not fit.
    /// </summary>
    public const int Pending = 0, Count = 1, Full = 2;

    /// <summary>The time since the start, and the length of the next step.</summary>
    public const int Clock = 3, Step = 4;

    /// <summary>After these come the places of a <see cref="HistoryRevision"/>, and then the record.</summary>
    public const int Record = 10;

    /// <summary>A record is chosen this share of a step nearer its middle, so that both ends are on their own side of a jump.</summary>
    public const double Inwards = 1e-5;

    public int RecordSize => 2 + (Coefficients * Components);

    public int SlotCount => Reading(Lags + 1, 0);

    /// <summary>The share of a step at which a stage lies.</summary>
    public int Share(int stage) => Record + RecordSize + stage;

    public int Lag(int lag) => Share(Stages) + lag;

    /// <summary>The record that holds the present less a lag.</summary>
    public int Cursor(int lag) => Lag(Lags) + lag;

    /// <summary>The factor by which a revision multiplies the tangent of a state.</summary>
    public int Factor(int state) => Cursor(Lags) + state;

    /// <summary>1 if a revision may move a state.</summary>
    public int Moves(int state) => Factor(States) + state;

    /// <summary>
    /// The components at a stage's time less a lag. After the last stage come the states' slopes at its time. After the last lag comes a
    /// lag of 0, which carries the latest record on, and is read only if some lag is shorter than the step.
    /// </summary>
    public int Reading(int lag, int stage) => Moves(States) + (((lag * (Stages + 1)) + stage) * Components);

    /// <summary>Of a record in the work space.</summary>
    public int Place(int record) => (record & (Capacity - 1)) * RecordSize;

    /// <summary>One of the polynomials of <see cref="IRecords.Evaluate"/>, with nothing fused.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Value<TWork>(TWork work, int at, int count, double s)
        where TWork : struct, INumbers => work.Get(at) + (s * (work.Get(at + count)
        + (s * (work.Get(at + (2 * count)) + (s * (work.Get(at + (3 * count)) + (s * work.Get(at + (4 * count)))))))));

    /// <summary>Stores any pending record, and reads all that the next step needs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Read<TSlots, TWork>(TSlots slots, TWork work)
        where TSlots : struct, INumbers
        where TWork : struct, IRecords
    {
        int last = Store(slots, work) - 1;
        double clock = slots.Get(Clock), step = slots.Get(Step), shortest = step;
        for (int k = 0; k < Lags || (k == Lags && shortest < step); k++)
        {
            double lag = k < Lags ? slots.Get(Lag(k)) : 0;
            int first = k < Lags ? Seek(work, (int)slots.Get(Cursor(k)), last, clock - lag) : last;
            if (k < Lags)
                slots.Set(Cursor(k), first);
            ReadStages(slots, work, Reading(k, 0), first, last, clock - lag);
            shortest = lag < shortest ? lag : shortest;
        }
    }

    /// <summary>Stores any pending record, and gives the count of them all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Store<TSlots, TWork>(TSlots slots, TWork work)
        where TSlots : struct, INumbers
        where TWork : struct, INumbers
    {
        int count = (int)slots.Get(Count);
        if (slots.Get(Pending) > 0)
        {
            if (count - Oldest(slots) >= Capacity)
                slots.Set(Full, 1);
            for (int k = 0, record = Place(count++), size = RecordSize; k < size; k++)
                work.Set(record + k, slots.Get(Record + k));
            slots.Set(Count, count);
            slots.Set(Pending, 0);
        }

        return count;
    }

    /// <summary>The first record that is still needed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Oldest<TSlots>(TSlots slots)
        where TSlots : struct, INumbers
    {
        int oldest = (int)slots.Get(Cursor(0));
        for (int k = 1; k < Lags; k++)
            oldest = Math.Min(oldest, (int)slots.Get(Cursor(k)));
        return oldest;
    }

    /// <summary>The record that holds a time, from one that is not later.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Seek<TWork>(TWork work, int record, int last, double time)
        where TWork : struct, INumbers
    {
        while (record < last && time > work.Get(Place(record + 1)))
            record++;
        return record;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ReadStages<TSlots, TWork>(TSlots slots, TWork work, int reading, int record, int last, double from)
        where TSlots : struct, INumbers
        where TWork : struct, IRecords
    {
        double step = slots.Get(Step), s = 0;
        int at = 0, n = Components;
        for (int share = Share(0), end = Share(Stages); share < end; share++, reading += n)
        {
            double gone = slots.Get(share), time = from + (step * gone);
            record = Seek(work, record, last, time + (Inwards * step * (0.5 - gone)));
            at = Place(record);
            s = (time - work.Get(at)) * work.Get(at + 1);
            work.Evaluate(at + 2, n, s, slots, reading);
        }

        for (int i = 0, c = at + 2; i < States; i++, c++)
        {
            double higher = (2 * work.Get(c + (2 * n))) + (s * ((3 * work.Get(c + (3 * n))) + (4 * s * work.Get(c + (4 * n)))));
            slots.Set(reading + i, (work.Get(c + n) + (s * higher)) * work.Get(at + 1));
        }
    }
}
