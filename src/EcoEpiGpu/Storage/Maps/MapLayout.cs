using EcoEpiGpu.Input;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Storage.Maps;

/// <summary>The columns of a model's map, in order. Parquet, CSV, JSON, checkpoints and the reader all take them from here.</summary>
internal static class MapLayout
{
    public static IReadOnlyList<MapColumn> Of(Model model, bool refined = false) => [.. Required(model, refined), .. Added(model)];

    /// <summary>The columns that a map by an earlier release may lack. A new one goes at the end, with a name that is free.</summary>
    public static IEnumerable<MapColumn> Added(Model model) =>
    [
        .. (model.Solver.Until is null ? model.Structure.Counters : []).Select(state => Gain(model, state)),
        .. model.Structure.Doubtful.Length > 0 ? [Presumption(Free("presumption", model))] : Array.Empty<MapColumn>(),
        .. R0Name(model) is { } r0 ? [R0(r0), R0Reason(Free($"{r0}_reason", model))] : Array.Empty<MapColumn>(),
        .. NoiseColumns.Of(model, name => Free(name, model), k => Output(model, k)),
    ];

    /// <summary>Null if the map has no such column.</summary>
    public static string? R0Name(Model model) => model.File.Infected is { Count: > 0 } ? Free(Columns.R0, model) : null;

    /// <summary>
    /// What a picture shows unasked: under <c>until</c>, the first risk or else the first final state. Null for the regimes.
    /// </summary>
    public static string? UsualColumn(Model model) => model.Solver.Until is null ? null
        : model.File.Outputs.Names.Where((_, k) => model.IsRisk(k)).FirstOrDefault() ?? Columns.Final(model.States[0]);

    /// <summary>The column of a state's standard deviation. Null if the model names no noise.</summary>
    public static string? DeviationName(Model model, string state) =>
        model.File.Wiener.Count > 0 ? Free(Columns.Deviation(state), model) : null;

    /// <summary>The column of each axis: its own name, with <c>_axis</c> added where that is taken.</summary>
    public static string[] AxisNames(Model model)
    {
        var taken = Columns.Reserved(model.States).Concat(model.File.Outputs.Names).ToHashSet();
        return [.. model.Axes.Select(axis => FreeName.Claim(axis.Name, taken, "_axis"))];
    }

    // An output or an axis that already has the name keeps it.
    private static string Free(string name, Model model) =>
        FreeName.From(name, next => model.File.Outputs.Has(next) || model.File.Sweep.Has(next));

    private static IEnumerable<MapColumn> Required(Model model, bool refined) =>
    [
        MapColumn.Of(Columns.Cell, rows => rows.Cell),
        .. Axes(model),
        .. model.Solver.Until is null ? VerdictColumns(model) : FinalColumns(model),
        .. model.File.Outputs.Names.Select((_, k) => Output(model, k)),
        MapColumn.Measure(Columns.Time, (ref measures) => ref measures.Time, isOptional: false),
        MapColumn.Measure(Columns.Steps, (ref measures) => ref measures.Steps, isOptional: false),
        new TextColumn(Columns.Reason, label => label.Reason, (label, text) => label with { Reason = text }),
        .. refined ? [MapColumn.Of(Columns.Computed, rows => rows.Computed)] : Array.Empty<MapColumn>(),
    ];

    private static IEnumerable<MapColumn<double>> Axes(Model model) => AxisNames(model).Select((name, axis) =>
        new MapColumn<double>(
            name, isOptional: false, (rows, values) => model.Grid.ValuesAt(axis, rows.Cell.AsSpan(0, rows.Count), values)));

    private static IEnumerable<MapColumn> VerdictColumns(Model model) =>
    [
        new TextColumn(
            Columns.Regime, label => label.Regime.Name(), (label, text) => label with { Regime = RegimeNames.Parse(text ?? "") }),
        new TextColumn(Columns.Survivors, label => label.Survivors, (label, text) => label with { Survivors = text ?? "" }),
        new TextColumn(Columns.Extinct, label => label.Extinct, (label, text) => label with { Extinct = text ?? "" }),
        .. AttractorColumns(model),
        MapColumn.Of(Columns.Attractor, rows => rows.Attractor),
        MapColumn.Of(Columns.Attractors, rows => rows.Attractors),
        MapColumn.Measure(Columns.BasinFraction, (ref measures) => ref measures.BasinFraction),
    ];

    private static IEnumerable<MapColumn<double>> AttractorColumns(Model model) =>
    [
        .. model.States.SelectMany((state, i) => new[]
        {
            MapColumn.OfState(Columns.Mean(state), verdicts => verdicts.Mean, i),
            MapColumn.OfState(Columns.Min(state), verdicts => verdicts.Min, i),
            MapColumn.OfState(Columns.Max(state), verdicts => verdicts.Max, i),
        }),
        MapColumn.Measure(Columns.Period, (ref measures) => ref measures.Period),
        MapColumn.Measure(Columns.Rate, (ref measures) => ref measures.Rate),
    ];

    private static IEnumerable<MapColumn> FinalColumns(Model model) =>
    [
        .. model.Starts.Points.Count > 1 ? [MapColumn.Of(Columns.Start, rows => rows.Attractor)] : Array.Empty<MapColumn>(),
        .. FinalStates(model),
    ];

    private static IEnumerable<MapColumn<double>> FinalStates(Model model) =>
        model.States.Select((state, i) => MapColumn.OfState(Columns.Final(state), verdicts => verdicts.Mean, i));

    private static TextColumn Presumption(string name) =>
        new(name, label => label.Presumption, (label, text) => label with { Presumption = text });

    private static MapColumn<double> R0(string name) => MapColumn.Measure(name, (ref measures) => ref measures.R0);

    private static TextColumn R0Reason(string name) => new(name, label => label.R0Reason, (label, text) => label with { R0Reason = text });

    private static MapColumn<double> Gain(Model model, int state)
    {
        void Get(RowBatch rows, Span<double> gains)
        {
            for (int r = 0; r < gains.Length; r++)
                gains[r] = rows.Verdicts[r].HasGain ? rows.Verdicts[r].Gain[state] : double.NaN;
        }

        void Put(RowBatch rows, ReadOnlySpan<double> gains)
        {
            for (int r = 0; r < gains.Length; r++)
            {
                if (double.IsNaN(gains[r]))
                    continue;
                if (!rows.Verdicts[r].HasGain)
                    rows.Verdicts[r].AddGain().Fill(double.NaN);
                rows.Verdicts[r].Gain[state] = gains[r];
            }
        }

        return new(Free($"{model.States[state]}_gain", model), isOptional: true, Get) { Put = Put };
    }

    private static MapColumn<double> Output(Model model, int k)
    {
        var equations = model.Equations;
        var measures = AttractorColumns(model).ToDictionary(column => column.Name);
        (Expr Input, MapColumn<double> Column)[] sources =
        [
            .. equations.States.Zip(FinalStates(model)),
            .. equations.Measures.Zip(Columns.Measures(model.States).Select(measure => measures[measure])),
            .. equations.Axes.Zip(Axes(model)),
            (Equations.R0, R0(Columns.R0)),
        ];
        return OutputColumn.Of(model, k, sources);
    }
}
