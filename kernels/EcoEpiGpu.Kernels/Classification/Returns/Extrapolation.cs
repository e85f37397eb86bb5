using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Returns;

/// <summary>
/// Skips turns of a nearly closed orbit by carrying on its last drifts (projective integration; Gear and Kevrekidis, 2003). It goes where
/// the trajectory would: to a cycle, down a slow spiral, through a ghost, or along a slow invasion. If each drift is μ times the
/// one before, those to come add up to drift × μ/(1 - μ).
/// </summary>
internal sealed class Extrapolation(Slots slots, Orbit orbit)
{
    /// <summary>The share of the amplitude by which a state may move at once.</summary>
    private const double Room = 0.1;

    /// <summary>A species this many e-folds below its peak acts so weakly that it may move by <see cref="ScarceRoom"/> e-folds.</summary>
    private const double WeakDepth = 3;
    private const double ScarceRoom = 1.5;

    /// <summary>
    /// Beside a conserved total a species moves along a straight line, and no further than this, unless it is no part of it.
    /// </summary>
    private const double StraightRoom = 0.4;
    private const double NegligibleDepth = 12;

    /// <summary>The way along a spiral is no straight line, and misses a total by about the square of the move.</summary>
    private const double CurvedRoom = 3e-3;

    /// <summary>A falling species this deep no longer matters, and is left where it is.</summary>
    private const double GoneDepth = 25;

    /// <summary>The share of a drift that the multipliers may leave unexplained.</summary>
    private const double Misfit = 0.05;

    /// <summary>What is unexplained in one state is carried on too, and may add up to this share of its room.</summary>
    private const double Stray = 0.03;

    /// <summary>
    /// The growth, in e-folds over the turns skipped, by which two estimates of a multiplier may differ. Near a fold a skip then falls
    /// short of the limit, so it passes no cycle.
    /// </summary>
    private const double Steadiness = 0.1;

    /// <summary>A growing drift may double, and no more.</summary>
    private const double MostGrowth = 0.7;

    /// <summary>It takes about this many turns to measure the drifts again.</summary>
    private const double FewestTurns = 4;

    /// <summary>A share of the amplitude. Endless growth would be carried on until, beside the state's size, it looked like none.</summary>
    private const double LeastDrift = 1e-5;

    private readonly Expr[] older = slots.Add("older drift", orbit.Size), last = slots.Add("last drift", orbit.Size);
    private readonly Expr count = slots.Add("drifts seen"), lastRatio = slots.Add("last ratio"), lastModulus = slots.Add("last modulus");

    public void Restart(Phase phase, Expr when) => phase.When(when, count, 0);

    /// <summary>Adds a turn's drifts.</summary>
    /// <param name="phase">Runs at the end of each return.</param>
    /// <param name="ends">Whether a turn has ended.</param>
    /// <param name="drifts">Of each state, in the scaling.</param>
    /// <param name="depths">How many e-folds each species stayed below its peak; infinite if it is gone.</param>
    /// <param name="amplitude">The distance over which the return map bends.</param>
    /// <param name="mayTravel">Whether a skip may stop short of a limit.</param>
    public Skip After(Phase phase, Expr ends, Expr[] drifts, Expr[] depths, Expr amplitude, Expr mayTravel)
    {
        int n = orbit.Size;
        var isGone = Vector(n, i => (depths[i] > GoneDepth) & (drifts[i] <= 0));
        Expr[] Living(Expr[] drift) => Vector(n, i => Select(isGone[i], 0, drift[i]));
        Expr[] drift = Living(drifts), before = Living(last), room = Vector(n, i => RoomOf(depths[i], amplitude));

        // One real multiplier.
        var ratio = Dot(drift, before) / Dot(before, before);
        var misfit = Vector(n, i => drift[i] - (ratio * before[i]));
        var isSingle = (count >= 2) & (Dot(misfit, misfit) < Misfit * Misfit * Dot(drift, drift));
        var doubt = Abs(ratio - lastRatio);
        var isKnown = isSingle & (doubt < Steadiness * (1 - Abs(ratio)));
        var toCome = Select(ratio < 1, ratio, MostGrowth) / Abs(1 - ratio);
        var fitting = 1 / Largest(Vector(n, i => Max(Abs(drift[i]), Select(depths[i] > WeakDepth, 0, Abs(misfit[i]) / Stray)) / room[i]));
        var arrives = isKnown & (Abs(toCome) <= fitting);
        var turns = Select(arrives, toCome, Min(Min(toCome, fitting), Steadiness / doubt));
        var advances = mayTravel & isSingle & (turns >= FewestTurns) & (Dot(drift, drift) > Pow(LeastDrift * amplitude, 2));

        // Two, which may be a complex pair.
        var pair = new LinearRecurrence(Living(older), before, drift);
        var remainder = pair.Remainder;
        Expr Reach(int i) =>
            orbit.Field.HasNeutralDirection ? Select(depths[i] > NegligibleDepth, room[i], Min(room[i], CurvedRoom)) : room[i];
        var spirals = (count >= 3) & !isSingle & (pair.SquaredMisfit < Misfit * Misfit)
            & (Abs(pair.Modulus - lastModulus) < Steadiness * (1 - pair.Modulus)) & All(Vector(n, i => Abs(remainder[i]) < Reach(i)));

        phase.When(ends, [count, lastRatio, lastModulus, .. older, .. last], [count + 1, ratio, pair.Modulus, .. last, .. drifts]);
        var move = Vector(n, i => Select(spirals, remainder[i], turns * drift[i]));
        return new Skip(
            ends & (arrives | advances | spirals), Vector(n, i => Straightened(i, move[i], drift[i], depths[i])),
            Select(advances & !arrives, turns, 0), (Select(spirals, pair.ToCome.OfThird, turns), Select(spirals, pair.ToCome.OfSecond, 0)))
        {
            Multiplier = Select(isKnown, Abs(ratio), Select(spirals, pair.Modulus, 0)),
        };
    }

    private Expr RoomOf(Expr depth, Expr amplitude)
    {
        var scarce = Max(depth - GoneDepth, ScarceRoom);
        return Select(
            depth > WeakDepth, orbit.Field.HasNeutralDirection ? Select(depth > NegligibleDepth, scarce, StraightRoom) : scarce,
            Room * amplitude);
    }

    // A straight line in the species themselves keeps their totals. A trough moves too far for that, and holds none.
    private Expr Straightened(int i, Expr move, Expr drift, Expr depth)
    {
        if (!orbit.Field.IsSpecies(i) || !orbit.Field.HasNeutralDirection)
            return move;
        var share = move * Select(Abs(drift) > 1e-6, (1 - Exp(-drift)) / drift, 1);
        return Select(depth > NegligibleDepth, move, Log(1 + share));
    }
}
