using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Classification.Returns;

/// <summary>
/// Takes a trajectory through a period of the forcing in pieces, between which the equations switch. Time is wound back each period.
/// </summary>
internal sealed class Seasons(Slots slots, Orbit orbit, int pieces)
{
    private readonly Expr piece = slots.Add("piece");

    /// <summary>The beginning and the end of each piece. Those that a cell does not need end at 0.</summary>
    public Expr[] Ends { get; } = slots.Add("piece ends", 2 * pieces);

    /// <summary>A time inside each piece, and two more in the first, which may be the only one.</summary>
    public Expr[] Times => [Within(0, 0.13), Within(0, 0.71), .. Enumerable.Range(0, pieces).Select(k => Within(k, 0.37))];

    public void Rewind(Phase phase) => phase.Set([piece, orbit.Time, orbit.EndTime], [0, Ends[0], Ends[1]]);

    /// <summary>Moves on to the next piece, or else ends the return.</summary>
    public Phase Switch()
    {
        var phase = new Phase(Status.Switching) { [piece] = piece + 1 };
        Expr Next(int end) => Enumerable.Range(1, pieces - 1)
            .Aggregate(Expr.Zero, (chosen, k) => Functions.Select(Functions.Equal(piece, k - 1), Ends[(2 * k) + end], chosen));
        var goesOn = Next(1) > 0;
        phase.When(goesOn, [orbit.Time, orbit.EndTime, .. orbit.Slope], [Next(0), Next(1), .. orbit.System.RatesAt(orbit.Y, Next(0))]);
        phase.Then(Status.Crossed);
        phase.When(goesOn, Status.Running);
        return phase;
    }

    private Expr Within(int k, double share) => Ends[2 * k] + (share * (Ends[(2 * k) + 1] - Ends[2 * k]));
}
