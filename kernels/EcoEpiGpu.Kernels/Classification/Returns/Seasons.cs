using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Returns;

/// <summary>
/// Takes a trajectory through a period of the forcing in pieces, between which the equations switch, and through its pulses. Time is wound
/// back each period.
/// </summary>
internal sealed class Seasons(Slots slots, Orbit orbit, Statistics statistics, int pieces)
{
    /// <summary>A pulse within this share of its period of the end of a piece, or of another pulse, comes at the same time.</summary>
    private const double Coincident = 1e-10;

    private readonly Expr piece = slots.Add("piece");
    private readonly Expr[] nextPulses = slots.Add("next pulse", orbit.Field.IsDiscrete ? 0 : orbit.Field.Jumps.Length);

    /// <summary>The time of the first of each pulse in a period.</summary>
    public Expr[] FirstPulses { get; } = slots.Add("first pulse", orbit.Field.Jumps.Length);

    /// <summary>Whether a trajectory may have to stop within a period, or has something to do at its end.</summary>
    public bool HasStops => pieces > 1 || nextPulses.Length > 0;

    /// <summary>The beginning and the end of each piece. Those that a cell does not need end at 0.</summary>
    public Expr[] Ends { get; } = slots.Add("piece ends", 2 * pieces);

    /// <summary>A time inside each piece, and two more in the first, which may be the only one.</summary>
    public Expr[] Times => [Within(0, 0.13), Within(0, 0.71), .. Enumerable.Range(0, pieces).Select(k => Within(k, 0.37))];

    public void Rewind(Phase phase) => phase.Set(
        [piece, orbit.Time, orbit.EndTime, .. nextPulses],
        [0, Ends[0], FirstPulses[..nextPulses.Length].Aggregate(Ends[1], Min), .. FirstPulses]);

    /// <summary>Applies any pulses that are due. Then it goes on in this piece or the next, or else ends the return.</summary>
    public Phase Switch(History? history)
    {
        var (phase, jumps) = (new Phase(Status.Switching), orbit.Field.Jumps);
        Expr[] due = Vector(nextPulses.Length, k => nextPulses[k] <= orbit.EndTime + (Coincident * jumps[k].Every));
        var later = Vector(nextPulses.Length, k => Select(due[k], nextPulses[k] + jumps[k].Every, nextPulses[k]));
        var isOver = nextPulses.Length == 0 ? Expr.True : End(0, 1) <= orbit.EndTime + (Coincident * jumps[0].Every);
        Expr from = Select(isOver, End(1, 0), orbit.EndTime), to = Select(isOver, End(1, 1), End(0, 1)), goesOn = to > 0;
        phase.Set([piece, .. nextPulses], [Select(isOver, piece + 1, piece), .. later]);
        phase.When(goesOn, [orbit.Time, orbit.EndTime], [from, later.Aggregate(to, Min)]);
        phase.Then(Status.Crossed);
        phase.When(goesOn, Status.Running);
        if (nextPulses.Length > 0)
            new Jumping(orbit, statistics).Apply(phase, due, orbit.EndTime);
        history?.Interrupt(phase);
        phase.When(goesOn, orbit.Slope, orbit.SlopeAt([.. orbit.Y.Select(slot => phase[slot])], from));
        return phase;
    }

    // The beginning or the end of the piece that many after this one. 0 if there is none.
    private Expr End(int ahead, int end) => Enumerable.Range(ahead, pieces - ahead)
        .Aggregate(Expr.Zero, (chosen, k) => Select(Equal(piece, k - ahead), Ends[(2 * k) + end], chosen));

    private Expr Within(int k, double share) => Ends[2 * k] + (share * (Ends[(2 * k) + 1] - Ends[2 * k]));
}
