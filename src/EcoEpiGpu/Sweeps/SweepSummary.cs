using EcoEpiGpu.Kernels.Backends.Gpu;

namespace EcoEpiGpu;

/// <summary>One kind of outcome, and how much of a map has it.</summary>
/// <param name="Regime">The kind of attractor.</param>
/// <param name="Survivors">As in <see cref="Verdict.Survivors"/>.</param>
/// <param name="Extinct">As in <see cref="Verdict.Extinct"/>.</param>
/// <param name="Cells">The cells in which some start reaches it.</param>
/// <param name="Share">Its share of all cells and starts, from 0 to 1.</param>
public sealed record RegimeShare(Regime Regime, string Survivors, string Extinct, long Cells, double Share)
{
    /// <summary>The share of the whole box, with its confidence interval. Null unless the cells are a sample.</summary>
    public IntervalEstimate? Estimate { get; internal init; }
}

/// <summary>What a sweep found.</summary>
public sealed record SweepSummary
{
    internal SweepSummary()
    {
    }

    /// <summary>The file that holds the map or the shard. Empty if there is none.</summary>
    public string Path { get; internal init; } = "";

    /// <summary>The cells in that file.</summary>
    public long Cells { get; internal init; }

    /// <summary>The cells that an earlier run had already computed.</summary>
    public long Resumed { get; internal init; }

    /// <summary>How much was inferred, and how well. Null unless the map was refined.</summary>
    public RefinementReport? Refinement { get; internal init; }

    /// <summary>The cells with more than one attractor.</summary>
    public long Multistable { get; internal init; }

    /// <summary>The outcomes, largest first. Empty where the sweep only integrates to a fixed time.</summary>
    public IReadOnlyList<RegimeShare> Regimes { get; internal init; } = [];

    /// <summary>Each reason why something is undecided, with the number of rows that give it.</summary>
    public IReadOnlyDictionary<string, long> Reasons { get; internal init; } = new Dictionary<string, long>();

    /// <summary>Each <see cref="Verdict.Presumption"/>, with the number of rows that rest on it.</summary>
    public IReadOnlyDictionary<string, long> Presumptions { get; internal init; } = new Dictionary<string, long>();

    /// <summary>Each <see cref="Verdict.R0Reason"/>, with the number of rows that give it.</summary>
    public IReadOnlyDictionary<string, long> R0Reasons { get; internal init; } = new Dictionary<string, long>();

    /// <summary>The trajectories of this run that no kernel could settle, and that the host finished instead.</summary>
    public long FinishedOnHost { get; internal init; }

    /// <summary>What computed it, in words.</summary>
    public string Device { get; internal init; } = "";

    /// <summary>How long it took.</summary>
    public TimeSpan Elapsed { get; internal init; }

    /// <summary>What each GPU did in this run.</summary>
    internal IReadOnlyList<(string Id, DeviceUse Use)> GpuUse { get; init; } = [];

    /// <summary>Whether the shard was there already, and was left alone.</summary>
    internal bool WasFinished { get; init; }
}
