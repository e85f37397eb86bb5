using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Maps;

/// <summary>The columns of a model's map, in order. Parquet, CSV and JSON all take them from here.</summary>
internal static class MapLayout
{
    public static IReadOnlyList<MapColumn> Of(Model model, bool refined = false) =>
    [
        MapColumn.Of(Columns.Cell, row => row.Cell),
        .. Columns.OfAxes(model).Select((name, k) => MapColumn.Of(name, AxisValue(model, k))),
        .. model.Solver.Until is null ? VerdictColumns(model) : FinalColumns(model),
        .. model.File.Outputs.Names.Select((name, k) => OutputColumn(model, name, k)),
        MapColumn.Of(Columns.Time, row => row.Verdict.Time),
        MapColumn.Of(Columns.Steps, row => row.Verdict.Steps),
        MapColumn.Text(Columns.Reason, row => row.Verdict.Reason),
        .. refined ? [MapColumn.Of(Columns.Computed, row => row.Computed)] : Array.Empty<MapColumn>(),
        .. (model.Solver.Until is null ? model.Structure.Counters : [])
            .Select(i => MapColumn.Number(Columns.Gain(model, i), row => At(row.Verdict.Gain, i))),
        .. Columns.Presumption(model) is { } presumed ? [MapColumn.Text(presumed, row => row.Verdict.Presumption)]
            : Array.Empty<MapColumn>(),
    ];

    private static Func<MapRow, double> AxisValue(Model model, int k)
    {
        var axis = model.Axes[k];
        long stride = model.Grid.Stride(k);
        return row => axis[(int)(row.Cell / stride % axis.Points)];
    }

    private static IEnumerable<MapColumn> VerdictColumns(Model model) =>
    [
        MapColumn.Text(Columns.Regime, row => row.Verdict.Regime.Name()),
        MapColumn.Text(Columns.Survivors, row => row.Verdict.Survivors),
        MapColumn.Text(Columns.Extinct, row => row.Verdict.Extinct),
        .. model.States.SelectMany((state, i) => new[]
        {
            MapColumn.Number(Columns.Mean(state), row => At(row.Verdict.Mean, i)),
            MapColumn.Number(Columns.Min(state), row => At(row.Verdict.Min, i)),
            MapColumn.Number(Columns.Max(state), row => At(row.Verdict.Max, i)),
        }),
        MapColumn.Number(Columns.Period, row => row.Verdict.Period ?? double.NaN),
        MapColumn.Number(Columns.Rate, row => row.Verdict.Rate ?? double.NaN),
        MapColumn.Of(Columns.Attractor, row => row.Attractor),
        MapColumn.Of(Columns.Attractors, row => row.Attractors),
        MapColumn.Number(Columns.BasinFraction, row => row.Verdict.BasinFraction),
    ];

    private static IEnumerable<MapColumn> FinalColumns(Model model) =>
    [
        .. model.Starts.Points.Count > 1 ? [MapColumn.Of(Columns.Start, row => row.Attractor)] : Array.Empty<MapColumn>(),
        .. model.States.Select((state, i) => MapColumn.Number(Columns.Final(state), row => At(row.Verdict.Mean, i))),
    ];

    private static MapColumn OutputColumn(Model model, string name, int k)
    {
        var equations = model.Equations;
        var output = equations.Outputs[k];
        Expr[] inputs = [.. equations.States, .. equations.Measures, .. equations.Axes];
        IEnumerable<Func<MapRow, double>> PerState(Func<Verdict, IReadOnlyList<double>> list) =>
            model.States.Select(Func<MapRow, double> (_, i) => row => At(list(row.Verdict), i));
        Func<MapRow, double>[] sources =
        [
            .. PerState(verdict => verdict.Mean), .. PerState(verdict => verdict.Mean),
            .. PerState(verdict => verdict.Min), .. PerState(verdict => verdict.Max),
            row => row.Verdict.Period ?? double.NaN, row => row.Verdict.Rate ?? double.NaN,
            .. model.Axes.Select((_, axis) => AxisValue(model, axis)),
        ];
        int[] needed = [.. Enumerable.Range(0, inputs.Length).Where(i => output.DependsOn(inputs[i]))];
        var tape = new Tape([.. needed.Select(i => inputs[i])], [output]);
        return MapColumn.Number(name, row =>
        {
            var values = new double[needed.Length];
            for (int i = 0; i < values.Length; i++)
            {
                // A comparison would turn a missing number into a confident 0.
                if (double.IsNaN(values[i] = sources[needed[i]](row)))
                    return double.NaN;
            }
            return tape.Evaluate(values)[0];
        });
    }

    // Asking an array directly is several times quicker than through its interface.
    private static double At(IReadOnlyList<double> values, int i) =>
        values is double[] array ? (i < array.Length ? array[i] : double.NaN) : i < values.Count ? values[i] : double.NaN;
}
