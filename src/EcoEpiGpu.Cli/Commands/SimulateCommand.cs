using System.CommandLine;
using System.Text.Json.Nodes;
using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Analysis.Simulation;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Input;
using EcoEpiGpu.Plots;
using EcoEpiGpu.Plots.Analysis;
using EcoEpiGpu.Storage.Outputs;

namespace EcoEpiGpu.Cli.Commands;

internal static class SimulateCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ExampleCommand(
            "simulate",
            "Integrate from one start or several, and draw the trajectories.",
            "ecoepi simulate pollution --set r=1.25 --until 500 -o run.csv",
            "ecoepi simulate pollution --until 500 --start S=5 --start S=40 --portrait S,I,Y --equilibria --width 85 -o portrait.pdf");
        var file = command.WithFile();
        var until = command.WithValue<double?>("--until", "T", "The time to end at. The default is the file's 'until'.");
        var points = command.WithValue("--points", "N", "How many evenly spaced times to write.", 5001);
        var changes = new ModelOptions(command, withAxes: false);
        var starts = new StartOptions(command);
        var shown = new TrajectoryFigureOptions(command);
        var log = command.WithScale("That of the species. The default is log for one that comes back from a deep trough.");
        var outputs = new OutputOptions(
            command, Maker.Simulate, "run.csv", [".csv"], "The table (.csv) or its figure (.png, .svg, .pdf). The other goes beside it.");
        command.SetAction(parsed =>
        {
            var model = changes.Load(parsed, parsed.GetRequiredValue(file));
            double end = parsed.GetValue(until) ?? model.Solver.Until
                ?? throw new InputException("say how long to simulate, as in `until` 100.");
            using var files = outputs.Read(parsed, terminal, model.File.Paths);
            files.CheckTable();
            files.CheckLabels(model, []);
            var options = shown.Read(parsed, files.Style) with { Logarithmic = parsed.GetIsLogarithmic(log) };
            TimeSeriesFigure.RequireSuits(options, model.States, model);
            if (options.Equilibria || options.Nullclines)
                AnalysedModel.Of(model);

            var runs = Array.ConvertAll(
                starts.Read(parsed, model), started => Trajectory.Simulate(started, end, parsed.GetValue(points), terminal.Interruption));
            var table = TrajectoryTable.Of(runs);
            if (table.SkipsGenerations && parsed.GetResult(points) is not { Implicit: false })
                terminal.Warn($"the table skips generations, which can hide a cycle. For all, add --points {Numbers.Exact(end + 1)}.");
            files.WriteTable(table.Rows(), table.Metadata());
            files.Draw(path => TrajectoryFigure.Save(runs, path, options));
            Report(files, runs, outputs.Json(parsed));
        });
        return command;
    }

    private static void Report(OutputFiles files, Trajectory[] runs, bool asJson)
    {
        var (terminal, model) = (files.Terminal, runs[0].Model);
        foreach (string presumption in runs.Select(run => run.Presumption).OfType<string>().Distinct())
            terminal.Warn($"{presumption}.");
        foreach (var (k, run) in runs.Index().Where(pair => pair.Item.Stopped is not null))
        {
            string which = runs.Length > 1 ? $" from start {k}" : "";
            terminal.Warn($"the trajectory{which} ends at t = {Numbers.Rounded(run.Times[^1])}: {run.Stopped}.");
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
            (document["starts"], document["table"]) = (Json.Array(runs, End), files.Table);
            files.Finish(document);
            return;
        }
        foreach (var run in runs)
        {
            var final = model.States.Zip(run.States[^1], (state, value) => $"{state} = {Numbers.Rounded(value)}");
            terminal.Out.WriteLine($"At t = {Numbers.Rounded(run.Times[^1])}: {string.Join(", ", final)}");
        }
        files.Finish();
    }
}
