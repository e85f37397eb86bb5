using EcoEpiGpu.Analysis.Equilibria;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>The kinds of bifurcation, as they are spelled in reports. Users' scripts depend on them.</summary>
internal static class BifurcationTypes
{
    public const string Hopf = "hopf";
    public const string Fold = "fold";
    public const string Transcritical = "transcritical";
    public const string Pitchfork = "pitchfork";

    /// <summary>A multiplier of a map passes through -1.</summary>
    public const string Flip = "flip";

    /// <summary>A complex pair of a map's multipliers leaves the unit circle.</summary>
    public const string NeimarkSacker = "neimark-sacker";

    /// <summary>Stability jumps where the equations switch branch, with no eigenvalue passing through zero.</summary>
    public const string BorderCollision = "border-collision";
    public const string FoldOfCycles = "fold-of-cycles";
    public const string PeriodDoubling = "period-doubling";
    public const string Torus = "torus";
    public const string TranscriticalOfCycles = "transcritical-of-cycles";

    /// <summary>A cycle ends on saddles: a homoclinic or heteroclinic orbit.</summary>
    public const string InfinitePeriod = "infinite-period";

    // Points of codimension two.
    public const string BogdanovTakens = "bogdanov-takens";
    public const string Cusp = "cusp";
    public const string GeneralizedHopf = "generalized-hopf";
    public const string ZeroHopf = "zero-hopf";

    /// <summary>A type as prose has it.</summary>
    public static string Words(string type) => type switch
    {
        Hopf => "Hopf",
        NeimarkSacker => "Neimark-Sacker",
        BogdanovTakens => "Bogdanov-Takens",
        GeneralizedHopf => "generalised Hopf",
        ZeroHopf => "zero-Hopf",
        _ => type.Replace('-', ' '),
    };
}

/// <summary>A place where an equilibrium or a cycle changes stability, or ends.</summary>
/// <param name="Type">One of <see cref="BifurcationTypes"/>.</param>
/// <param name="Face">The species present.</param>
/// <param name="Point">The value of each axis.</param>
/// <param name="State">The equilibrium, or each state's maximum over the cycle.</param>
internal sealed record Bifurcation(string Type, Face Face, double[] Point, double[] State)
{
    /// <summary>Whether the equilibrium or cycle is stable on one side, so that the long run changes here.</summary>
    public bool InvolvesStable { get; init; }

    /// <summary>On one axis, "below" or "above": where it is stable. Null if on neither side.</summary>
    public string? StableSide { get; init; }

    /// <summary>The states whose invasion rate passes through zero.</summary>
    public int[] Invaders { get; init; } = [];

    /// <summary>At a Hopf point, or at the Neimark-Sacker point of a fixed point.</summary>
    public HopfPoint? Hopf { get; init; }

    /// <summary>Null for a bifurcation of an equilibrium.</summary>
    public Cycle? Cycle { get; init; }

    /// <summary>Of the cycle; at a Hopf point, of the one that is born.</summary>
    public double? Period => Cycle?.Period ?? Hopf?.Period;

    /// <summary>Whether two unstable branches meet at a face. Every saddle has many such places, and nothing is born at them.</summary>
    public bool IsSaddleCrossing => Type == BifurcationTypes.Transcritical && Invaders.Length > 0 && !InvolvesStable;

    public bool IsOfCycles => Cycle is not null;

    public static Bifurcation Of(string type, Cycle cycle) => new(type, cycle.Face, cycle.Point, cycle.Max) { Cycle = cycle };

    /// <summary>The invaders' names, joined by <c>+</c>. Null if there are none.</summary>
    public string? Invader(Model model) => Invaders.Length == 0 ? null : string.Join('+', Invaders.Select(i => model.States[i]));

    /// <summary>This bifurcation, with the side on which a step across it is stable.</summary>
    /// <param name="before">Whether it is stable where the step begins.</param>
    /// <param name="after">Whether it is stable where the step ends.</param>
    /// <param name="heading">Positive if the axis rises on the way in.</param>
    /// <param name="turns">Whether the branch turns back here.</param>
    public Bifurcation Between(bool before, bool after, double heading, bool turns = false) => before || after
        ? this with { InvolvesStable = true, StableSide = (before || turns) == heading > 0 ? "below" : "above" }
        : this;
}
