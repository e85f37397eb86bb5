using EcoEpiGpu.Input;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;
using EcoEpiGpu.Storage.Tables;

namespace EcoEpiGpu.Analysis.Simulation;

/// <summary>One start's solution.</summary>
/// <param name="Times">When it was sampled.</param>
/// <param name="Values">For each state, its value at each time.</param>
/// <param name="Stopped">As in <see cref="Trajectory.Stopped"/>.</param>
/// <param name="Jumps">As in <see cref="Trajectory.Jumps"/>.</param>
internal sealed record TimeSeries(double[] Times, double[][] Values, string? Stopped, PulseJump[]? Jumps)
{
    /// <summary>As in <see cref="Trajectory.Delayed"/>. A table that was read back has none.</summary>
    public double[][] Delayed { get; init; } = [];

    /// <summary>With two more rows for each jump, which share its time.</summary>
    public TimeSeries ThroughJumps()
    {
        if (Jumps is not [_, ..])
            return this;
        var rows = Times.Select((time, row) => (Time: time, State: Array.ConvertAll(Values, values => values[row])));
        // The sort is stable, which keeps the two ends of a jump in order.
        var all = Jumps.SelectMany(jump => new[] { (jump.Time, State: jump.Before), (jump.Time, State: jump.After) })
            .Concat(rows.ExceptBy(Jumps.Select(jump => jump.Time), row => row.Time)).OrderBy(row => row.Time).ToArray();
        return new([.. all.Select(row => row.Time)], [.. Values.Select((_, i) => all.Select(row => row.State[i]).ToArray())], Stopped, []);
    }
}

/// <summary>What <c>simulate</c> stores: the time, the states and the outputs, and with several starts the number of each row's.</summary>
/// <param name="Model">Null for a table that has lost its metadata.</param>
/// <param name="States">Their names.</param>
/// <param name="Starts">The solution from each.</param>
internal sealed record TrajectoryTable(Model? Model, IReadOnlyList<string> States, TimeSeries[] Starts)
{
    private const string StartColumn = "start";

    /// <summary>Whether the rows pass over some generations, which can make a cycle look shorter or at rest.</summary>
    public bool SkipsGenerations => Starts.Any(start => Math.Round(start.Times[^1]) * Model?.TimeScale.Grain >= start.Times.Length);

    /// <summary>The trajectories must have the same states.</summary>
    public static TrajectoryTable Of(IReadOnlyList<Trajectory> runs)
    {
        if (runs.Count == 0 || runs.Any(run => !run.Model.States.SequenceEqual(runs[0].Model.States)))
            throw new InputException("a figure needs at least one trajectory, and all must have the same states.");
        var model = runs[0].Model;
        TimeSeries Series(Trajectory run) =>
            new([.. run.Times], [.. model.States.Select((_, i) => run.States.Select(state => state[i]).ToArray())], run.Stopped, run.Jumps)
            {
                Delayed = run.Delayed,
            };
        return new(model, model.States, [.. runs.Select(Series)]);
    }

    public static TrajectoryTable Read(Table table)
    {
        var model = MetadataKeys.ModelOf(table.Metadata);
        double[][] columns = [.. table.ColumnNames.Select(table.Numbers)];
        if (columns[0].Length == 0)
            throw new InputException($"{table.Path} has no rows.");
        int size = model?.States.Count ?? (columns.Length - (columns.Length > 2 && table.ColumnNames[^1] == StartColumn ? 2 : 1));
        var starts = Enumerable.Range(0, columns[0].Length)
            .GroupBy(row => columns.Length > 1 + size && table.ColumnNames[^1] == StartColumn ? columns[^1][row] : 0);
        TimeSeries Series(IEnumerable<int> rows, int k)
        {
            double[][] own = Array.ConvertAll(columns, column => rows.Select(row => column[row]).ToArray());
            var jumps = PulseJump.Read(table.Metadata.GetValueOrDefault(JumpsKey(k)), size);
            return new(own[0], own[1..(1 + size)], table.Metadata.GetValueOrDefault(StoppedKey(k)), jumps);
        }
        return new(model, model?.States ?? [.. table.ColumnNames.Skip(1).Take(size)], [.. starts.Select(Series)]);
    }

    /// <summary>A state's values from every start, less the last of a run that ended early: that of a blow-up dwarfs the others.</summary>
    public IEnumerable<double> Settled(int state) =>
        Starts.SelectMany(start => start.Values[state].SkipLast(start.Stopped is null || start.Times.Length < 3 ? 0 : 1));

    public IEnumerable<object?[]> Rows()
    {
        object?[] Last(object value) => Starts.Length > 1 ? [value] : [];
        var (names, outputs) = Outputs();
        yield return ["t", .. States, .. names, .. Last(StartColumn)];
        foreach (var (k, series) in Starts.Index())
        {
            foreach (var (row, time) in series.Times.Index())
            {
                double[] state = [time, .. series.Values.Select(values => values[row])];
                double[] values = outputs.Evaluate([.. state, .. series.Delayed.Select(past => past[row])]);
                yield return [.. state, .. values.Select(value => double.IsNaN(value) ? null : (object)value), .. Last(k)];
            }
        }
    }

    public Dictionary<string, string> Metadata()
    {
        var metadata = Model is null ? [] : MetadataKeys.Of(Model);
        foreach (var (k, series) in Starts.Index())
        {
            if (series.Stopped is { } reason)
                metadata[StoppedKey(k)] = reason;
            if (series.Jumps is { } jumps)
                metadata[JumpsKey(k)] = PulseJump.Write(jumps);
        }
        return metadata;
    }

    // Those that have a value at a moment, over the time, the states and any delayed ones.
    private (string[] Names, Tape Tape) Outputs()
    {
        if (Model?.Equations is not { } equations)
            return ([], new Tape([], []));
        var instant = Model.File.Outputs.Names.Zip(equations.WrittenOutputs)
            .Where(output => !output.Second.DependsOn([.. equations.Measures, Equations.R0, .. equations.Axes])).ToArray();
        return ([.. instant.Select(output => output.First)],
            new Tape([Equations.Time, .. equations.States, .. equations.OutputDelays.Select(delay => delay.Variable)],
                [.. instant.Select(output => output.Second)]));
    }

    private static string StoppedKey(int start) => $"ecoepi.stopped.{start}";

    private static string JumpsKey(int start) => $"ecoepi.jumps.{start}";
}
