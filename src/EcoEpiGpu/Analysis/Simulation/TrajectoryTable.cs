using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Storage.Tables;

namespace EcoEpiGpu.Analysis.Simulation;

/// <summary>
/// What <c>simulate</c> stores: the time, the states and the outputs; then the value of each axis; and then whichever of the cell, the
/// start and the path tell its trajectories apart.
/// </summary>
/// <param name="Model">Null for a table that has lost its metadata.</param>
/// <param name="States">Their names.</param>
/// <param name="Outputs">The names of those that it has.</param>
/// <param name="Runs">Each trajectory.</param>
internal sealed record TrajectoryTable(Model? Model, IReadOnlyList<string> States, IReadOnlyList<string> Outputs, TimeSeries[] Runs)
{
    /// <summary>Jumps are stored for no more trajectories than a figure could show them for.</summary>
    private const int MostWithJumps = 256;

    private static readonly string[] KeyNames = [Columns.Cell, Columns.Start, "path"];

    /// <summary>Of each of a trajectory's <see cref="TimeSeries.Values"/>.</summary>
    public IReadOnlyList<string> Names => [.. States, .. Outputs];

    /// <summary>The columns that tell the trajectories apart.</summary>
    public IEnumerable<string> Keys => Differing.Select(k => FreeName.From(KeyNames[k], Names.Contains));

    /// <summary>Whether the rows pass over some generations, which can make a cycle look shorter or at rest.</summary>
    public bool SkipsGenerations => Runs.Any(run => Math.Round(run.Times[^1] - run.Times[0]) * Model?.TimeScale.Grain >= run.Times.Length);

    private int[] Differing => [.. Enumerable.Range(0, KeyNames.Length).Where(k => Runs.Any(run => PartsOf(run.Key)[k] > 0))];

    /// <summary>The trajectories must have the same states. Those that have no keys yet count as starts.</summary>
    public static TrajectoryTable Of(IReadOnlyList<Trajectory> runs)
    {
        if (runs.Count == 0 || runs.Any(run => !run.Model.States.SequenceEqual(runs[0].Model.States)))
            throw new InputException("a figure needs at least one trajectory, and all must have the same states.");
        var (model, areKeyed) = (runs[0].Model, runs.DistinctBy(run => run.Key).Count() == runs.Count);
        var outputs = runs.Select(run => run.Model).Distinct().ToDictionary(own => own, own => new InstantOutputs(own));
        string[] shared = [.. outputs[model].Names.Where(name => outputs.Values.All(own => own.Names.Contains(name)))];
        TimeSeries Series(Trajectory run, int k)
        {
            var (own, point) = (outputs[run.Model], run.Model.Grid.PointOf(run.Key.Cell));
            double[][] rows =
                [.. run.Times.Select((time, row) => own.At(time, run.States[row], point, run.Delayed.Select(past => past[row])))];
            double[][] values =
            [
                .. model.States.Select((_, i) => run.States.Select(state => state[i]).ToArray()),
                .. shared.Select(name => Array.IndexOf(own.Names, name)).Select(j => Array.ConvertAll(rows, row => row[j])),
            ];
            return new(areKeyed ? run.Key : new(0, k, 0), [.. run.Times], values, run.Stopped, k < MostWithJumps ? run.Jumps : null);
        }

        return new(model, model.States, shared, [.. runs.Select(Series)]);
    }

    public static TrajectoryTable Read(Table table)
    {
        var (model, names) = (MetadataKeys.ModelOf(table.Metadata), table.ColumnNames);
        double[][] columns = [.. names.Select(table.Numbers)];
        if (columns[0].Length == 0)
            throw new InputException($"{table.Path} has no rows.");
        string[] states = [.. model?.States ?? names.Skip(1).TakeWhile((name, k) => k == 0 || !KeyNames.Contains(name))];
        string[] outputs = [.. names.Skip(1 + states.Length).TakeWhile(name => model?.File.Outputs.Has(name) == true)];
        var keys =
            Array.ConvertAll(KeyNames, key =>
                columns.ElementAtOrDefault(names.ToList().IndexOf(FreeName.From(key, states.Concat(outputs).Contains))));
        RunKey KeyOf(int row) => new((int)(keys[0]?[row] ?? 0), (int)(keys[1]?[row] ?? 0), (int)(keys[2]?[row] ?? 0));
        TimeSeries Series(IGrouping<RunKey, int> rows, int k)
        {
            double[][] own =
                [.. columns.Take(1 + states.Length + outputs.Length).Select(column => rows.Select(row => column[row]).ToArray())];
            var jumps = PulseJump.Read(table.Metadata.GetValueOrDefault(JumpsKey(k)), states.Length);
            return new(rows.Key, own[0], own[1..], table.Metadata.GetValueOrDefault(StoppedKey(k)), jumps);
        }

        return new(model, states, outputs, [.. Enumerable.Range(0, columns[0].Length).GroupBy(KeyOf).Select(Series)]);
    }

    /// <summary>The value of each of the model's axes.</summary>
    public double[] PointOf(TimeSeries run) => Model?.Grid.PointOf(run.Key.Cell) ?? [];

    /// <summary>With the rows of each jump among the others.</summary>
    public TrajectoryTable ThroughJumps()
    {
        var outputs = Model is null ? null : new InstantOutputs(Model);
        double[] Own(double[] all) => [.. Outputs.Select(name => all[Array.IndexOf(outputs!.Names, name)])];
        return this with
        {
            Runs = [.. Runs.Select(run => run.ThroughJumps((time, state) => Own(outputs?.At(time, state, PointOf(run)) ?? [])))]
        };
    }

    /// <summary>A column's values from every run, less the last of one that ended early: that of a blow-up dwarfs the others.</summary>
    public IEnumerable<double> Settled(int column) =>
        Runs.SelectMany(run => run.Values[column].SkipLast(run.Stopped is null || run.Times.Length < 3 ? 0 : 1));

    public IEnumerable<object?[]> Rows()
    {
        int[] differing = Differing;
        var axes = (Model?.Axes ?? []).Select(axis => FreeName.From(axis.Name, Names.Concat(KeyNames).Contains, "_axis"));
        yield return ["t", .. Names, .. axes, .. Keys];
        foreach (var run in Runs)
        {
            object?[] last = [.. PointOf(run), .. differing.Select(k => PartsOf(run.Key)[k])];
            object? Cell(double[] values, int row, int column) => column >= States.Count && double.IsNaN(values[row]) ? null : values[row];
            foreach (var (row, time) in run.Times.Index())
                yield return [time, .. run.Values.Select((values, column) => Cell(values, row, column)), .. last];
        }
    }

    public Dictionary<string, string> Metadata()
    {
        var metadata = Model is null ? [] : MetadataKeys.Of(Model);
        foreach (var (k, run) in Runs.Index())
        {
            if (run.Stopped is { } reason)
                metadata[StoppedKey(k)] = reason;
            if (run.Jumps is { } jumps && (jumps.Length > 0 || Model?.File.Pulses.Count > 0))
                metadata[JumpsKey(k)] = PulseJump.Write(jumps);
        }
        return metadata;
    }

    private static int[] PartsOf(RunKey key) => [key.Cell, key.Start, key.Path];

    private static string StoppedKey(int run) => $"ecoepi.stopped.{run}";

    private static string JumpsKey(int run) => $"ecoepi.jumps.{run}";
}
