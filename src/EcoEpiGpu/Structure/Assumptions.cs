namespace EcoEpiGpu.Structure;

/// <summary>What is known of a state in one cell, beyond what the equations say of it in all.</summary>
internal enum Premise
{
    None,

    /// <summary>It is no species and no counter here, as when it starts below zero.</summary>
    Signed,

    /// <summary>It was presumed a species, but crosses zero and lives on there.</summary>
    Crosses,

    /// <summary>It is a species that may reach zero, and is held there.</summary>
    Held,

    /// <summary>It is held too, because it was presumed a species and is driven through zero.</summary>
    Emptied,

    /// <summary>It was presumed a counter, but falls.</summary>
    Falls,
}

/// <summary>Where a start lies beside an <see cref="InvariantSurface"/>.</summary>
internal enum Side
{
    /// <summary>It makes no difference.</summary>
    Ignored,
    On,
    Above,
    Below,

    /// <summary>Off it, in a cell where the distance cannot be integrated.</summary>
    Off,
}

/// <summary>
/// All that a model's structure leaves to the single cell and start. Trajectories with equal assumptions share their kernels, and
/// no cell's parameters affect what is assumed of another.
/// </summary>
/// <param name="Premises">A <see cref="Premise"/> for each state. It is a string so that equal ones are equal.</param>
/// <param name="Sides">Likewise, a <see cref="Side"/> for each invariant surface.</param>
internal sealed record Assumptions(string Premises, string Sides)
{
    /// <summary>Whether to take the equations as they are written, presuming nothing, to see where they lead.</summary>
    public bool IsTrial { get; private init; }

    public Premise this[int state] => (Premise)Premises[state];

    public Side SideOf(int surface) => (Side)Sides[surface];

    public Assumptions With(int state, Premise premise) =>
        this with { Premises = $"{Premises[..state]}{(char)premise}{Premises[(state + 1)..]}" };

    public Assumptions ForTrial() => WithoutDifferences() with { IsTrial = true };

    /// <summary>These, but with no state added to the model's own.</summary>
    public Assumptions WithoutDifferences() =>
        this with { Sides = string.Concat(Sides.Select(side => (Side)side == Side.On ? side : (char)Side.Ignored)) };
}
