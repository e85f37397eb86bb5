using EcoEpiGpu.Storage.Maps;

namespace EcoEpiGpu.Sweeps.Refinement;

/// <summary>
/// Numbers the labels that cells have. A label is the regime and survivors of each attractor, largest basin first, and whether R0 is
/// above 1.
/// </summary>
internal sealed class Labels
{
    /// <summary>A cell with anything undecided. It is never inferred, nor inferred from.</summary>
    public const int Undecided = -1;

    private readonly Dictionary<string, int> numbers = [];
    private readonly List<Verdict[]> inferred = [];

    public int Of(MapRow[] cell)
    {
        if (Array.Exists(cell, row => row.Verdict.Regime == Regime.Undecided))
            return Undecided;
        string key = string.Join(' ', cell.Select(row => $"{row.Verdict.Regime}:{row.Verdict.Survivors}:{row.Verdict.R0 > 1}"));
        if (numbers.TryAdd(key, numbers.Count))
        {
            inferred.Add([.. cell.Select(row => new Verdict(row.Verdict.Regime)
            {
                Survivors = row.Verdict.Survivors,
                Extinct = row.Verdict.Extinct,
                BasinFraction = cell.Length > 1 ? double.NaN : 1,
            })]);
        }
        return numbers[key];
    }

    /// <summary>The verdicts of a cell that has the label but was not computed. They carry no measurements.</summary>
    public Verdict[] Inferred(int label) => inferred[label];
}
