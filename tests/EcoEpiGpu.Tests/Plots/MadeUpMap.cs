using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Plots;

/// <summary>Maps whose cells a test chooses, so that it knows what must be drawn.</summary>
internal static class MadeUpMap
{
    public static Verdict Rest { get; } = new(Regime.Equilibrium) { Survivors = "x+y", Mean = [1, 2], Min = [1, 2], Max = [1, 2] };

    public static Verdict Cycle { get; } =
        new(Regime.LimitCycle) { Survivors = "x+y", Mean = [3, 2], Min = [1, 1], Max = [5, 4], Period = 7 };

    public static Verdict PreyOnly { get; } = Rest with { Survivors = "x", Extinct = "y" };

    public static Verdict Undecided { get; } = new(Regime.Undecided) { Reason = "it ran out of steps" };

    /// <summary>A model of x and y with the parameters a, lambda, K and d, followed by the given tables.</summary>
    public static Model ModelWith(string tables, string description = "Made up") => Model.Parse($"""
        description = '{description}'
        [parameters]
        a = 1
        lambda = 1
        K = 1
        d = 1
        [equations]
        x = "x*(a - x/K - y)"
        y = "y*(lambda*x - d)"
        [initial]
        x = 1
        y = 1
        {tables}
        """);

    /// <summary>Writes the attractors that a function gives for each cell's indices.</summary>
    public static string Write(string path, Model model, Func<int[], Verdict[]> cellAt, bool refined = false)
    {
        IEnumerable<MapRow> Rows()
        {
            for (long cell = 0; cell < model.Grid.Cells; cell++)
            {
                var verdicts = cellAt(model.Grid.IndicesOf(cell));
                for (int k = 0; k < verdicts.Length; k++)
                    yield return new MapRow(cell, k, verdicts.Length, verdicts[k], Computed: !refined || verdicts[k].Mean.Count > 0);
            }
        }
        MapFiles.Write(path, new MapHeader(model, "a test", refined), Rows());
        return path;
    }
}
