using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Motions;

/// <summary>Where one trajectory must stop within a stretch of time.</summary>
/// <param name="Ends">The beginning and the end of each piece, between which the equations switch.</param>
/// <param name="FirstPulses">The time of the first of each pulse.</param>
internal sealed record Stops(double[] Ends, double[] FirstPulses)
{
    public int Pieces => Ends.Length / 2;
}

/// <summary>Takes a trajectory through a stretch of time in pieces, and through the pulses in it.</summary>
internal sealed class Calendar
{
    /// <summary>A pulse within this share of its period of the end of a piece, or of another pulse, comes at the same time.</summary>
    public const double Coincident = 1e-10;

    private readonly Motion motion;
    private readonly Orbit orbit;
    private readonly int pieces;
    private readonly Expr piece;
    private readonly Expr[] ends, nextPulses;
    private readonly Range endPlaces, pulsePlaces;

    /// <param name="slots">Of the program.</param>
    /// <param name="inputs">Of the program.</param>
    /// <param name="motion">Of the trajectory.</param>
    /// <param name="pieces">The most that it has room for.</param>
    /// <param name="name">Of the stretch of time.</param>
    public Calendar(Slots slots, Layout inputs, Motion motion, int pieces, string name)
    {
        (this.motion, orbit, this.pieces) = (motion, motion.Orbit, pieces);
        (piece, ends) = (slots.Add($"{name} piece"), slots.Add($"{name} ends", 2 * pieces));
        (FirstPulses, nextPulses) = (slots.Add($"{name} first pulse", PulseCount), slots.Add($"{name} next pulse", PulseCount));
        (endPlaces, pulsePlaces) = (inputs.Add(ends), inputs.Add(FirstPulses));
    }

    public Expr[] FirstPulses { get; }

    /// <summary>Whether a trajectory may have to stop on the way, or has something to do at the end.</summary>
    public bool HasStops => pieces > 1 || PulseCount > 0;

    /// <summary>Where the first piece begins and ends.</summary>
    public (Expr From, Expr To) First => (ends[0], ends[1]);

    /// <summary>A time inside each piece, and two more in the first, which may be the only one.</summary>
    public Expr[] Times => [Within(0, 0.13), Within(0, 0.71), .. Enumerable.Range(0, pieces).Select(k => Within(k, 0.37))];

    private int PulseCount => motion.Pulses.Length;

    /// <summary>The pieces that a trajectory does not need end at 0.</summary>
    public void Write(Span<double> row, Stops stops)
    {
        row[endPlaces].Clear();
        stops.Ends.CopyTo(row[endPlaces]);
        stops.FirstPulses.AsSpan(0, PulseCount).CopyTo(row[pulsePlaces]);
    }

    /// <summary>Sets out from t = 0, in the phase that begins the motion.</summary>
    public void Begin(Phase phase)
    {
        Rewind(phase);
        motion.StartAtZero(phase);
    }

    /// <summary>Goes back to the beginning.</summary>
    public void Rewind(Phase phase)
    {
        phase.Set([piece, orbit.Time, orbit.EndTime, .. nextPulses], [0, ends[0], FirstPulses.Aggregate(ends[1], Min), .. FirstPulses]);
        motion.Expect(phase, FirstPulses);
    }

    /// <summary>Has a trajectory at the end of its only piece go on to a later time.</summary>
    public void Extend(Phase phase, Expr until) => phase.Set([piece, ends[1], orbit.EndTime], [0, until, nextPulses.Aggregate(until, Min)]);

    /// <summary>The phases that take a trajectory with the status <paramref name="running"/> to the end.</summary>
    /// <param name="watch">What is kept up on the way.</param>
    /// <param name="steps">In a round.</param>
    /// <param name="running">Its status between two stops.</param>
    /// <param name="stopped">At each stop.</param>
    /// <param name="atEnd">After the last.</param>
    public Phase[] Follow(Watch watch, int steps, Status running, Status stopped, Status atEnd)
    {
        var advance = motion.Advance(watch, steps, atEnd, HasStops ? stopped : atEnd, running);
        return [advance, .. motion.Jumps(watch), .. HasStops ? [Switch(new Phase(stopped), watch, running, atEnd)] : Array.Empty<Phase>()];
    }

    // Applies any pulses that are due. Then it goes on in this piece or the next, or else has come to the end.
    private Phase Switch(Phase phase, Watch watch, Status running, Status atEnd)
    {
        var pulses = motion.Pulses;
        Expr[] due = Vector(PulseCount, k => nextPulses[k] <= orbit.EndTime + (Coincident * pulses[k].Every));
        var later = Vector(PulseCount, k => Select(due[k], nextPulses[k] + pulses[k].Every, nextPulses[k]));
        var isOver = All(pulses.Take(1).Select(pulse => End(0, 1) <= orbit.EndTime + (Coincident * pulse.Every)));
        Expr from = Select(isOver, End(1, 0), orbit.EndTime), to = Select(isOver, End(1, 1), End(0, 1)), goesOn = to > 0;
        phase.Set([piece, .. nextPulses], [Select(isOver, piece + 1, piece), .. later]);
        phase.When(goesOn, [orbit.Time, orbit.EndTime], [from, later.Aggregate(to, Min)]);
        phase.Then(atEnd);
        phase.When(goesOn, running);
        motion.Pulse(phase, due, watch.Statistics);
        phase.When(goesOn, orbit.Slope, orbit.SlopeAt([.. orbit.Y.Select(slot => phase[slot])], from));
        return motion.Plan(phase, watch.Section);
    }

    // The beginning or the end of the piece that many after this one. 0 if there is none.
    private Expr End(int ahead, int end) => Enumerable.Range(ahead, pieces - ahead)
        .Aggregate(Expr.Zero, (chosen, k) => Select(Equal(piece, k - ahead), ends[(2 * k) + end], chosen));

    private Expr Within(int k, double share) => ends[2 * k] + (share * (ends[(2 * k) + 1] - ends[2 * k]));
}
