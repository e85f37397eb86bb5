namespace EcoEpiGpu.Models;

/// <summary>A sum of states that is known to equal another state, or else a constant.</summary>
internal sealed record Constraint(int[] Parts, int? Total = null, double Level = 1)
{
    public double Weight(int state) => Parts.Contains(state) ? 1 : state == Total ? -1 : 0;

    public double Excess(double[] state) => Parts.Sum(i => state[i]) - (Total is { } total ? state[total] : Level);
}
