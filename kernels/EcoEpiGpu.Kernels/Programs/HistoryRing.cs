using System.Runtime.CompilerServices;

namespace EcoEpiGpu.Kernels.Programs;

/// <summary>
/// A trajectory's last steps, each as a polynomial, in a ring in its work space; and the loops that read them, for every back end.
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
    /// Places in a record: the step's end, which is infinite for the latest; its start; the inverse of its length; and the components'
    /// coefficients in the share of it that has gone.
    /// </summary>
    public const int End = 0, Start = 1, PerTime = 2, Polynomials = 3;

    /// <summary>
    /// Places among the slots: 1 if the record there is still to be stored, how many have been, and 1 if one did not fit.
    /// </summary>
    public const int Pending = 0, Count = 1, Full = 2;

    /// <summary>The time since the start, and the length of the next step.</summary>
    public const int Clock = 3, Step = 4;

    /// <summary>After these come the places of a <see cref="HistoryRevision"/>, and then the record.</summary>
    public const int Record = 11;

    /// <summary>A record is chosen this share of a step nearer its middle, so that both ends are on their own side of a jump.</summary>
    public const double Inwards = 1e-5;

    public int RecordSize => Polynomials + (Coefficients * Components);

    public int SlotCount => Reading(Lags + 1, 0);

    /// <summary>The share of a step at which a stage lies.</summary>
    public int Share(int stage) => Record + RecordSize + stage;

    public int Lag(int lag) => Share(Stages) + lag;

    /// <summary>The record that holds the present less a lag.</summary>
    public int Cursor(int lag) => Lag(Lags) + lag;

    /// <summary>The same for the end of the next step.</summary>
    public int NextCursor(int lag) => Cursor(Lags) + lag;

    /// <summary>The factor by which a revision multiplies the tangent of a state.</summary>
    public int Factor(int state) => NextCursor(Lags) + state;

    /// <summary>1 if a revision may move a state.</summary>
    public int Moves(int state) => Factor(States) + state;

    /// <summary>
    /// The components at a stage's time less a lag. After the last lag comes a lag of 0, which carries the latest record on, and is read
    /// only if some lag is shorter than the step.
    /// </summary>
    public int Reading(int lag, int stage) => Moves(States) + (((lag * Stages) + stage) * Components);

    /// <summary>Of a record in the work space.</summary>
    public int Place(int record) => (record & (Capacity - 1)) * RecordSize;

    /// <summary>Stores any pending record, and reads all that the next step needs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Read<TSlots, TWork>(TSlots slots, TWork work)
        where TSlots : struct, IView<TSlots>
        where TWork : struct, IRecords<TWork>
    {
        int last = Store(slots, work) - 1;
        double clock = slots.Get(Clock), step = slots.Get(Step);
        bool overlaps = false;
        for (int k = 0; k < Lags; k++)
        {
            var own = slots.From(k);
            double lag = own.Get(Lag(0));
            own.Set(NextCursor(0), ReadStages(slots, slots.From(Reading(k, 0)), work, (int)own.Get(Cursor(0)), clock - lag));
            overlaps |= lag < step;
        }

        if (overlaps)
            ReadStages(slots, slots.From(Reading(Lags, 0)), work, last, clock);
    }

    /// <summary>Stores any pending record, and gives the count of them all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Store<TSlots, TWork>(TSlots slots, TWork work)
        where TSlots : struct, IView<TSlots>
        where TWork : struct, IView<TWork>
    {
        int count = (int)slots.Get(Count);
        if (!(slots.Get(Pending) > 0))
            return count;
        var (from, to) = (slots.From(Record), work.From(Place(count)));
        work.Set(Place(count - 1) + End, from.Get(Start));
        to.Set(End, double.PositiveInfinity);
        to.Set(Start, from.Get(Start));
        to.Set(PerTime, from.Get(PerTime));
        for (int k = 0; k < Components * Coefficients; k += Coefficients)
        {
            var (given, kept) = (from.From(k), to.From(k));
            kept.Set(Polynomials, given.Get(Polynomials));
            kept.Set(Polynomials + 1, given.Get(Polynomials + 1));
            kept.Set(Polynomials + 2, given.Get(Polynomials + 2));
            kept.Set(Polynomials + 3, given.Get(Polynomials + 3));
            kept.Set(Polynomials + 4, given.Get(Polynomials + 4));
        }

        for (int k = 0; k < Lags; k++)
            slots.From(k).Set(Cursor(0), slots.From(k).Get(NextCursor(0)));
        if (count - Oldest(slots) >= Capacity)
            slots.Set(Full, 1);
        slots.Set(Count, slots.Get(Count) + 1);
        slots.Set(Pending, 0);
        return count + 1;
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

    // Gives the record of the last stage.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int ReadStages<TSlots, TWork>(TSlots slots, TSlots reading, TWork work, int record, double from)
        where TSlots : struct, IView<TSlots>
        where TWork : struct, IRecords<TWork>
    {
        double step = slots.Get(Step), inside = from + (0.5 * Inwards * step);
        int place = Place(record);
        for (int stage = 0; stage < Stages; stage++)
        {
            double gone = step * slots.From(stage).Get(Share(0)), sought = inside + ((1 - Inwards) * gone);
            while (sought > work.From(place).Get(End))
                place = Place(++record);
            var held = work.From(place);
            double share = (from + gone - held.Get(Start)) * held.Get(PerTime);
            held.From(Polynomials).Evaluate(Components, Components, share, reading.From(stage * Components));
        }

        return record;
    }
}
