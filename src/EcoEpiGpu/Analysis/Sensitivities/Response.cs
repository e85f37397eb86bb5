using EcoEpiGpu.Analysis.Comparisons;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Sweeps;

namespace EcoEpiGpu.Analysis.Sensitivities;

/// <summary>A number for each cell of a map, with NaN where there is none.</summary>
/// <param name="Values">By cell.</param>
/// <param name="Undecided">How many have none because they have no verdict.</param>
/// <param name="Null">How many have none for another reason.</param>
/// <param name="Multistable">How many have more than one attractor.</param>
internal sealed record Responses(double[] Values, long Undecided, long Null, long Multistable);

/// <summary>What a sensitivity analysis is of: a numeric column, or falling in a regime or in a region of stability.</summary>
internal sealed class Response
{
    private readonly string name;
    private readonly RegimeChoice? regime;
    private readonly (StabilityRegion Region, ComparisonRun Run)? stability;

    /// <exception cref="InputException">The model's map would have no such thing.</exception>
    public Response(string name, Model model, SweepOptions devices, Location? at = null)
    {
        this.name = name;
        var columns = MapLayout.Of(model);
        string[] numeric = [.. columns.Where(column => column is not TextColumn).Select(column => column.Name)];
        string[] regimes = RegimeChoice.Names(model);
        IsColumn = numeric.Contains(name);
        if (IsColumn || (regime = RegimeChoice.Parse(name, model, at)) is not null || regimes.Contains(name))
            return;
        if (regimes.Length > 0 && name.Split(':', 2) is var parts && Regions.Find(parts[0]) is { } region)
        {
            var options = new StabilityOptions { Of = parts.ElementAtOrDefault(1), Prove = region == StabilityRegion.Proved };
            stability = (region, new([new(model.Name, model, null)], options, devices));
            return;
        }
        string ofState = model.Solver.Until is null ? Columns.Mean(name) : Columns.Final(name);
        throw new InputException(
            columns.Any(column => column.Name == name) ? $"the column '{name}' holds text. Name a number, or a regime such as limit-cycle."
            : name == Columns.R0 ? "there is no column 'R0'. List the infected states in the model file, as in infected = [\"I\"]."
            : $"'{name}' is neither a column of the map, a regime nor a region."
                + (model.States.Contains(name) ? $" Did you mean '{ofState}'?"
                    : Spelling.Hint(name, [.. numeric, .. regimes, .. Regions.All().Select(Regions.Key)])),
            at);
    }

    public bool IsColumn { get; }

    /// <summary>What a reader must know of a region that is evidence or proof of global stability. Null for anything else.</summary>
    public string? Meaning => stability is ( >= StabilityRegion.NotRefuted, var run) ? run.SoFar.Header.Meaning : null;

    /// <summary>A column gives its value for the largest basin, and a regime its share of the starts that have a verdict.</summary>
    public Responses Read(MapReader map, CancellationToken cancellation)
    {
        if (stability is var (region, run))
            return Read(region, run, map.Table.Path, cancellation);
        var model = map.Header.Model;
        var (rows, labels) = (new RowBatch(model), MapLayout.Of(model).Where(RegimeCount.Reads).ToArray());
        var values = new double[model.Grid.Cells];
        long cells = 0, undecided = 0, multistable = 0;
        double floor = double.NegativeInfinity, ceiling = double.PositiveInfinity, error = 0;
        (double Inside, double Weight, int Attractors, double Leading, bool HasVerdict) cell = default;
        for (int group = 0; group < map.Table.Groups; group++)
        {
            cancellation.ThrowIfCancellationRequested();
            map.Load(group, labels, rows);
            double[]? column = IsColumn ? map.Table.Numbers(group, name) : null;
            for (int r = 0; r < rows.Count; r++)
            {
                var verdict = rows.Verdicts[r];
                bool isDecided = verdict.Label.Reason is null, counts = isDecided || regime?.Regime == Regime.Undecided;
                if (rows.Attractor[r] == 0)
                    (cell, error) = ((0, 0, 0, column?[r] ?? 0, isDecided), IsColumn ? ErrorOf(verdict.Regime, model) : 0);
                cell.Inside += regime?.Holds(verdict.Label) == true ? verdict.BasinFraction : 0;
                cell.Weight += counts ? verdict.BasinFraction : 0;
                cell.Attractors += isDecided && model.Solver.Until is null ? 1 : 0;
                if (rows.Attractor[r] < rows.Attractors[r] - 1)
                    continue;
                if (rows.Cell[r] != cells)
                    throw Lacks(map, cells);
                double value = IsColumn ? cell.Leading : cell.Weight == 0 ? double.NaN
                    : regime is not null ? cell.Inside / cell.Weight
                    : cell.Attractors > 1 ? 1 : 0;
                values[cells++] = double.IsFinite(value) ? value : double.NaN;
                if (double.IsFinite(value))
                    (floor, ceiling) =
                        (Math.Max(floor, value - (error * Math.Abs(value))), Math.Min(ceiling, value + (error * Math.Abs(value))));
                undecided += double.IsFinite(value) || cell.HasVerdict ? 0 : 1;
                multistable += cell.Attractors > 1 ? 1 : 0;
            }
        }

        // If one number lies within the error of every cell, what differences there are belong to the solver.
        for (int k = 0; k < values.Length && floor <= ceiling; k++)
            values[k] = double.IsNaN(values[k]) ? values[k] : (floor + ceiling) / 2;
        return cells == values.Length
            ? new Responses(values, undecided, values.Count(double.IsNaN) - undecided, multistable)
            : throw Lacks(map, cells);
    }

    private static Responses Read(StabilityRegion region, ComparisonRun run, string path, CancellationToken cancellation)
    {
        run.Measure(run.Models[0], path, null, cancellation);
        double[] values = [.. run.SoFar.Maps[0].Cells.Select(cell =>
            (cell.Region, region) == (StabilityRegion.Undecided, StabilityRegion.NotRefuted) ? double.NaN : cell.Region >= region ? 1 : 0)];
        return new Responses(values, values.Count(double.IsNaN), 0, 0);
    }

    // The share by which a measure may be off: a hundred tolerances at a fixed time, a cycle's closing, and a sample of what never repeats.
    private static double ErrorOf(Regime regime, Model model) =>
        model.Solver.Until is not null ? 100 * model.Solver.Tolerance : regime switch
        {
            Regime.LimitCycle => 2e-5,
            Regime.Chaos or Regime.Quasiperiodic => 3e-3,
            Regime.Stationary => 2e-2,
            _ => 0,
        };

    private static InputException Lacks(MapReader map, long cell) =>
        new($"{map.Table.Path} lacks cell {Numbers.Count(cell)} of its sample.");
}
