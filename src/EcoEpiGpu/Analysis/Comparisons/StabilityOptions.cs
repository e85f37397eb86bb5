using EcoEpiGpu.Input;

namespace EcoEpiGpu;

/// <summary>Which equilibrium's global stability is in question, and how hard it is tried.</summary>
public sealed record StabilityOptions
{
    /// <summary>
    /// Its survivors, as in <c>S+Y</c>; its name under <c>[equilibria]</c>; or <c>none</c>. Null for the one with every species.
    /// </summary>
    public string? Of { get; init; }

    /// <summary>Whether to search each cell that is not refuted for a Lyapunov function.</summary>
    public bool Prove { get; init; }

    /// <summary>How many more starts a cell gets while no other attractor is known.</summary>
    public int WideStarts { get; init; } = 64;

    /// <summary>The lowest of those, as a multiple of the model's start or of the equilibrium, whichever is lower.</summary>
    public double Lowest { get; init; } = 1e-4;

    /// <summary>The highest, as a multiple of whichever is higher.</summary>
    public double Highest { get; init; } = 100;

    /// <summary>As in "64 more, from 0.0001 to 100 times the start or the equilibrium".</summary>
    internal string StartsInWords => $"{Numbers.Count(WideStarts)} more, "
        + $"from {Numbers.Rounded(Lowest)} to {Numbers.Rounded(Highest)} times the start or the equilibrium";

    internal void RequireSensible()
    {
        if (WideStarts is < 0 or > Limits.Starts)
            throw new InputException($"the number of wide starts must be from 0 to {Numbers.Count(Limits.Starts)}, not {WideStarts}.");
        if (!(Lowest is >= 1e-30 and <= 1 && Highest is >= 1 and <= 1e9))
            throw new InputException("the range of the wide starts must hold 1, and lie between 1e-30 and 1e9.");
    }
}
