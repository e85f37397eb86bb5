using EcoEpiGpu.Input;
using EcoEpiGpu.Storage.Maps;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>A <see cref="BranchTable"/> seen with other columns in the places of its axis and its states.</summary>
internal static class BranchView
{
    /// <exception cref="InputException">It has no such column.</exception>
    public static BranchTable Of(BranchTable table, string across, IReadOnlyList<string> up)
    {
        string[] known = [table.Axis, .. table.States, .. table.Measures];
        if (up.Prepend(across).Except(known).FirstOrDefault() is { } stray)
            throw new InputException($"cannot draw '{stray}': it is not the axis, a state, R0 or an output.{Spelling.Hint(stray, known)}");
        int x = Array.IndexOf(known, across), states = table.States.Count;
        double[] Pick(double value, double[] state, double[] measures) =>
            [.. up.Select(name => ((double[])[value, .. state, .. measures])[Array.IndexOf(known, name)])];

        // Across, a cycle has no one value of a state.
        double Across(BranchRow row) =>
            x == 0 ? row.Value : x > states ? row.Measures[x - 1 - states] : row.IsCycle ? double.NaN : row.Max[x - 1];
        BranchRow[] rows = [.. table.Branches.SelectMany(branch => branch)];
        if (rows.Select(Across).Where(double.IsFinite).ToArray() is [var one, _, ..] all
            && all.All(other => Math.Abs(other - one) <= 1e-9 * Math.Abs(one)))
            throw new InputException($"'{across}' is {Numbers.Rounded(one)} all along '{table.Axis}', so it cannot go across.");
        double range = rows.Select(row => row.Value).DefaultIfEmpty().Max() - rows.Select(row => row.Value).DefaultIfEmpty().Min();
        double[] sizes = [.. table.States.Select((_, i) => rows.Select(row => Math.Abs(row.Max[i])).Append(double.Epsilon).Max())];

        // A marker or a simulated attractor has only the axis and the states, and takes the rest from the branch that it lies on.
        BranchRow? Beside(double value, double[] state)
        {
            double Distance(BranchRow row) =>
                (Math.Abs(row.Value - value) / range) + row.Max.Select((own, i) => Math.Abs(own - state[i]) / sizes[i]).Sum();
            var (row, next) = table.Branches.SelectMany(branch => branch.Zip(branch.Skip(1).Append(branch[^1])))
                .DefaultIfEmpty().MinBy(pair => pair.First is null ? 0 : Distance(pair.First) + Distance(pair.Second));
            if (row is null)
                return null;
            double share = Distance(row) / (Distance(row) + Distance(next) + double.Epsilon);
            return row with
            {
                Value = value,
                Max = state,
                Measures = [.. row.Measures.Zip(next.Measures, (a, b) => a + (share * (b - a)))]
            };
        }

        // An attractor off the branches has no outputs to borrow, but R0 is the same on all.
        double[] none = [.. table.Measures.Select(_ => double.NaN)];
        bool followsAxis = x == 0 || across == (table.Model is null ? null : MapLayout.R0Name(table.Model));
        return table with
        {
            Axis = across,
            States = up,
            Branches = [.. table.Branches.Select(branch => Array.ConvertAll(branch, row =>
                row with
                {
                    Value = Across(row),
                    Min = Pick(row.Value, row.Min, row.Measures),
                    Max = Pick(row.Value, row.Max, row.Measures)
                }))],
            Points = [.. from point in table.Points
                         let row = Beside(point.Value, point.State)
                         where row is not null
                         select point with { Value = Across(row), State = Pick(point.Value, point.State, row.Measures) }],
            Attractors = !followsAxis ? [] : [.. table.Attractors.Select(seen => seen with
            {
                Value = x == 0 ? seen.Value : AlongAxis(rows, seen.Value, Across),
                Min = Pick(seen.Value, seen.Min, none),
                Max = Pick(seen.Value, seen.Max, none),
            })],
        };
    }

    private static double AlongAxis(BranchRow[] rows, double value, Func<BranchRow, double> column) =>
        (rows.Where(row => row.Value <= value).MaxBy(row => row.Value),
            rows.Where(row => row.Value >= value).MinBy(row => row.Value)) is ({ } a, { } b)
            ? column(a) + (a.Value == b.Value ? 0 : (column(b) - column(a)) * (value - a.Value) / (b.Value - a.Value))
            : double.NaN;
}
