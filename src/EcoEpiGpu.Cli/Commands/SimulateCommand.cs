using System.CommandLine;
using System.Text.Json.Nodes;
using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Analysis.Simulation;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models;
using EcoEpiGpu.Plots.Analysis;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Storage.Outputs;
using MathNet.Numerics.Statistics;

namespace EcoEpiGpu.Cli.Commands;

internal static class SimulateCommand
{
    /// <summary>For a few trajectories, for many, and for thousands, whose table would otherwise take gigabytes.</summary>
    private const int Points = 5001, PointsOfMany = 501, PointsOfThousands = 101;

    /// <summary>More paths or cells than this are written at fewer times, and reported together.</summary>
    private const int Few = 12;

    public static Command Create(Terminal terminal)
    {
        var command = new ExampleCommand(
            "simulate",
            "Integrate from one start or several, at one point or many, and draw the trajectories.",
            "ecoepi simulate pollution --set r=1.25 --until 500 -o run.csv",
            "ecoepi simulate pollution --axis r=0.8,1,1.25 --from 300 --until 500 --states I -o rates.png",
            "ecoepi simulate pollution --until 500 --start S=5 --start S=40 --portrait S,I,Y --equilibria --width 85 -o portrait.pdf");
        var file = command.WithFile();
        var until = command.WithValue<double?>("--until", "T", "The time to end at. The default is the file's 'until'.");
        var from = command.WithValue<double?>("--from", "T", "Leave out the transient before this time.");
        var points = command.WithValue<int?>(
            "--points", "N", $"How many evenly spaced times to write. The default is {Points}, or fewer for many paths or cells.");
        var changes = new ModelOptions(command);
        var allCells = command.WithFlag("--all-cells", "A trajectory for each cell of the file's [sweep] or [sample].");
        var starts = new StartOptions(command);
        var shown = new TrajectoryFigureOptions(command);
        var log = command.WithScale("That of the species. The default is log for one that comes back from a deep trough.");
        var outputs = new OutputOptions(
            command, Maker.Simulate, "run.csv", [".csv"],
                "The table (.csv) or its figure (.png, .tif, .svg, .pdf). The other goes beside it.");
        command.SetAction(parsed =>
        {
            var loaded = ModelLoader.Load(parsed.GetRequiredValue(file));
            var model = new Model(changes.Apply(parsed, parsed.GetValue(allCells) ? loaded : loaded.WithoutSweep()));
            if (parsed.GetValue(allCells) && model.Axes.Count == 0)
                throw new InputException($"{model.Name} has no [sweep] or [sample]. Give the values with --axis.");
            double end = parsed.GetValue(until) ?? model.Solver.Until
                ?? throw new InputException("say how long to simulate, as in `until` 100.");
            using var files = outputs.Read(parsed, terminal, model.File.Paths);
            files.CheckTable();
            files.CheckLabels(model, []);
            var options = shown.Read(parsed, files.Style) with { Logarithmic = parsed.GetIsLogarithmic(log) };
            TimeSeriesFigure.RequireSuits(options, model.States, new InstantOutputs(model).Names, model);
            if (options.Equilibria || options.Nullclines)
                AnalysedModel.Of(model);

            int paths = Simulator.PathsOf(model);
            int usual = (model.Grid.Cells * (double)paths) switch { > 1024 => PointsOfThousands, > Few => PointsOfMany, _ => Points };
            double[] times = Timing.Of(model.TimeScale, parsed.GetValue(from) ?? 0, end, parsed.GetValue(points) ?? usual);
            var runs = Simulator.Run(starts.Read(parsed, model), times, paths, terminal.Interruption);
            var table = TrajectoryTable.Of(runs);
            if (table.SkipsGenerations && parsed.GetValue(points) is null)
                terminal.Warn(
                    $"the table skips generations, which can hide a cycle. For all, add --points {Numbers.Exact(end - times[0] + 1)}.");
            files.WriteTable(table.Rows(), table.Metadata());
            files.Draw(path => new Sheet(new TimeSeriesFigure(table, options).Compose()).Save(path, Maker.Simulate));
            Report(files, runs, [.. table.Keys], outputs.Json(parsed));
        });
        return command;
    }

    private static void Report(OutputFiles files, Trajectory[] runs, string[] keys, bool asJson)
    {
        var (terminal, model) = (files.Terminal, runs[0].Model);
        foreach (string presumption in runs.Select(run => run.Presumption).OfType<string>().Distinct())
            terminal.Warn($"{presumption}.");
        bool areStarts = runs.All(run => run.Key is { Cell: 0, Path: 0 });
        foreach (var alike in runs.Where(run => run.Stopped is not null)
            .GroupBy(run => (run.Stopped, Start: areStarts ? run.Key.Start : 0)))
        {
            string which = !areStarts ? $"of the trajectories, {Numbers.Count(alike.Count())} end early, the first"
                : $"the trajectory{(runs.Length > 1 ? $" from start {alike.Key.Start}" : "")} ends";
            terminal.Warn($"{which} at t = {Numbers.Rounded(alike.Min(run => run.Times[^1]))}: {alike.Key.Stopped}.");
        }
        if (asJson)
        {
            JsonObject End(Trajectory run)
            {
                var end = Json.Object([("time", run.Times[^1]), ("stopped", run.Stopped)]);
                end["final"] = Json.State(model, run.States[^1]);
                return end;
            }
            var document = End(runs[0]);
            (document["starts"], document["keys"], document["table"]) = (Json.Array(runs, End), Json.Array(keys), files.Table);
            files.Finish(document);
            return;
        }
        if (areStarts || runs.Length <= Few)
            Array.ForEach(runs, run => terminal.Out.WriteLine(EndOf(run)));
        else
            Summarise(terminal, Array.FindAll(runs, run => run.Stopped is null));
        files.Finish();
    }

    private static string EndOf(Trajectory run)
    {
        static IEnumerable<string> Each(IEnumerable<string> names, IEnumerable<double> values) =>
            names.Zip(values, (name, value) => $"{name} = {Numbers.Rounded(value)}");
        var point = Each(run.Model.Axes.Select(axis => axis.Name), run.Model.Grid.PointOf(run.Key.Cell));
        return $"At {string.Join(", ", point.Append($"t = {Numbers.Rounded(run.Times[^1])}"))}: "
            + string.Join(", ", Each(run.Model.States, run.States[^1]));
    }

    private static void Summarise(Terminal terminal, Trajectory[] runs)
    {
        if (runs is not [var first, ..])
            return;
        terminal.Out.WriteLine($"At t = {Numbers.Rounded(first.Times[^1])}, over {Numbers.Count(runs.Length)} trajectories:");
        string Quantile(int i, double share) =>
            Numbers.Rounded(runs.Select(run => run.States[^1][i]).QuantileCustom(share, QuantileDefinition.R7), 4);
        var lines = first.Model.States.Select(string[] (state, i) => [state, Quantile(i, 0.5), Quantile(i, 0.025), Quantile(i, 0.975)]);
        terminal.Table(lines.Prepend(["state", "median", "2.5%", "97.5%"]), "  ");
    }
}
