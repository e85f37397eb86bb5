using System.Numerics;
using EcoEpiGpu.Kernels.Integrators.Fields;
using MathNet.Numerics.LinearAlgebra;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>
/// Skips many turns at once by iterating the linearised return map. Unlike a Newton step it goes where the trajectory would:
/// down a slow spiral, through the ghost of a cycle, and away from an unstable one.
/// </summary>
/// <param name="Turns">How many it skips.</param>
/// <param name="Landing">The coordinates after them.</param>
internal sealed record ProjectiveStep(double Turns, double[] Landing)
{
    /// <summary>Beyond 2 to this many turns, the integrator's noise in the drift would add up to something.</summary>
    private const int MostDoublings = 24;

    /// <summary>A state that barely moves may still move by this share of the orbit's amplitude.</summary>
    private const double LeastRoom = 0.3;

    /// <summary>A species this many e-folds below its peak acts so weakly that it may move by <see cref="ScarceRoom"/>.</summary>
    private const double ScarceDepth = 3;
    private const double ScarceRoom = 4;

    /// <summary>The share of itself by which a species may move along a straight line. It stays well above zero.</summary>
    private const double StraightRoom = 0.5;

    /// <summary>A multiplier smaller than this is forgotten within a few turns.</summary>
    private const double Lasting = 0.5;

    /// <summary>The growth, in e-folds over the projective step, by which the two ends' multipliers may disagree.</summary>
    private const double Disagreement = 0.6;

    /// <summary>
    /// The longest projective step that moves each state by at most that share of its amplitude. Null if not even two turns fit.
    /// </summary>
    public static ProjectiveStep? From(LinearisedReturn turn, double trust)
    {
        // Off a rotating or flipping orbit, the linear map predicts the slow decay only when the nonlinear terms are smaller still.
        if (turn.Multipliers.Any(m => m.Magnitude > Lasting && (m.Imaginary != 0 || m.Real < 0)
            && turn.Gap > Math.Abs(1 - m.Magnitude) * turn.Scale / 3))
            return null;

        // Ample species move along straight lines in themselves, not in their logarithms, which keeps conserved totals exactly.
        bool[] straight = [.. turn.Active.Select(i => turn.Scaling.IsAmple(i) && Math.Abs(turn.Drift[i]) < StraightRoom)];
        double[] room =
            [.. turn.Active.Select((i, row) => Math.Min(trust * Room(turn, i), straight[row] ? StraightRoom : double.MaxValue))];
        var drift = turn.Active.Select((i, row) => straight[row] ? 1 - Math.Exp(-turn.Drift[i]) : turn.Drift[i]);
        double mostTurns = MostTurns(turn);
        bool invaded = turn.InvasionRates.Any(rate => rate > 0);

        // The moves after the turn just made are M·drift, M²·drift, and so on.
        var power = turn.Monodromy?.MapIndexed((_, column, m) => straight[column] ? m * Math.Exp(turn.Drift[turn.Active[column]]) : m);
        var move = power?.Multiply(CreateVector.DenseOfEnumerable(drift));
        double turns = 1;
        for (int k = 0; k < MostDoublings && 2 * turns <= mostTurns; k++)
        {
            if (power is not null && move is not null)
            {
                var further = power * move;
                if ((move + further).Select((change, row) => Math.Abs(change) <= room[row]).Contains(false))
                    break;
                if (!invaded && turns > 1 && further.InfinityNorm() < 1e-4 * move.InfinityNorm())
                    break;
                (move, power) = (move + further, power * power);
            }
            turns *= 2;
        }

        double Change(int i) => turn.IsFading(i) ? turns * turn.Drift[i]
            : Array.IndexOf(turn.Active, i) is not (>= 0 and var row) ? 0
            : straight[row] ? Math.Log(1 + move![row])
            : move![row];
        return turns < 2 ? null : new ProjectiveStep(turns,
            [.. turn.States.Select(i => turn.Scaling.Changed(i, turn.Whole.End[i], Change(i)))]);
    }

    /// <summary>Whether the linearisation at the far end agrees with the one that the projective step relied on.</summary>
    public bool IsConfirmed(LinearisedReturn before, LinearisedReturn after) => Growths(before, after).Zip(Growths(after, before))
        .All(pair => Math.Abs(pair.Second - pair.First) * Math.Min(Turns, 1 / Math.Abs(pair.First)) <= Disagreement);

    // A species that is fading at only one end counts there too: its logarithm just drifts, which is a multiplier of 1.
    private static IEnumerable<double> Growths(LinearisedReturn turn, LinearisedReturn other) =>
        turn.Multipliers.Select(Growth).Concat(other.Active.Where(turn.IsFading).Select(_ => 0.0)).OrderDescending();

    private static double Growth(Complex multiplier) => Math.Log(Math.Max(multiplier.Magnitude, Lasting));

    private static double Room(LinearisedReturn turn, int i) =>
        Math.Max(Math.Max(turn.Scaling.AmplitudeOf(i), LeastRoom * turn.Scale), turn.Scaling.Depth(i) > ScarceDepth ? ScarceRoom : 0);

    // An instability may grow by one e-fold, and an invader only until it begins to matter.
    private static double MostTurns(LinearisedReturn turn) => turn.States
        .Where(i => turn.InvasionRates[i] > 0)
        .Select(i => (turn.Scaling.Depth(i) - Thresholds.FadedDepth + ScarceRoom) / turn.Drift[i])
        .Concat(turn.Multipliers.Select(Growth).Where(growth => growth > 0).Select(growth => 1 / growth))
        .Append(double.PositiveInfinity)
        .Min();
}
