namespace EcoEpiGpu;

/// <summary>What a trajectory does in the long run.</summary>
public enum Regime
{
    /// <summary>Every species dies out.</summary>
    Extinction,

    /// <summary>It comes to rest.</summary>
    Equilibrium,

    /// <summary>It repeats with a period.</summary>
    LimitCycle,

    /// <summary>It never repeats, yet neighbouring trajectories stay together.</summary>
    Quasiperiodic,

    /// <summary>It stays bounded, and neighbouring trajectories part exponentially.</summary>
    Chaos,

    /// <summary>It visits saddles in turn, for ever longer.</summary>
    Heteroclinic,

    /// <summary>A state grows without limit.</summary>
    Unbounded,

    /// <summary>The evidence was not enough for any of the others.</summary>
    Undecided,

    /// <summary>Under noise, it fluctuates for ever with steady statistics.</summary>
    Stationary,
}
