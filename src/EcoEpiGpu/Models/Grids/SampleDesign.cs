namespace EcoEpiGpu.Models.Grids;

/// <summary>How points are spread over a box, as <c>[sample]</c> says.</summary>
/// <param name="Count">Of independent points, or of the groups of a Saltelli design.</param>
/// <param name="IsLatin">A Latin hypercube, in place of Sobol's sequence.</param>
/// <param name="Seed">Another gives other points.</param>
/// <param name="IsSaltelli">
/// Whether the cells come in groups, for sensitivity indices (Saltelli, 2002): two points A and B, and then for each range, A with
/// that one value taken from B.
/// </param>
internal sealed record SampleDesign(int Count, bool IsLatin = false, long Seed = SampleDesign.UsualSeed, bool IsSaltelli = false)
{
    public const long UsualSeed = 0;

    /// <summary>Null unless the points are given, in place of being spread.</summary>
    public GivenPoints? Given { get; init; }

    public string Method => Given is not null ? "given" : IsLatin ? "latin" : "sobol";

    /// <summary>As in "16,384 Sobol points".</summary>
    public string Words => $"{Input.Numbers.Count(Count)} {(Given is not null ? "given" : IsLatin ? "Latin hypercube" : "Sobol")} points";

    public int CellsPerGroup(int ranges) => IsSaltelli ? ranges + 2 : 1;

    /// <summary>How far along one of so many ranges each cell lies, from 0 to 1.</summary>
    public Func<long, double> Along(int range, int ranges)
    {
        var first = Coordinate(range);
        if (!IsSaltelli)
            return first;
        var second = Coordinate(ranges + range);
        return cell => Math.DivRem(cell, CellsPerGroup(ranges)) is var (group, member) && (member == 1 || member == range + 2)
            ? second(group)
            : first(group);
    }

    private Func<long, double> Coordinate(int dimension) =>
        IsLatin ? new LatinHypercube(dimension, (ulong)Seed, Count).At : new Sobol(dimension, (ulong)Seed).At;
}
