using System.CommandLine;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Input;
using EcoEpiGpu.Plots;
using EcoEpiGpu.Storage.Files;
using EcoEpiGpu.Storage.Maps;

namespace EcoEpiGpu.Cli.Commands;

internal static class SimulateCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ExampleCommand(
            "simulate", "Integrate one trajectory, and draw it.", "ecoepi simulate pollution --set r=1.25 --until 500 -o run.csv");
        var file = command.WithFile();
        var until = command.WithValue<double?>("--until", "T", "The time to end at. The default is the file's 'until'.");
        var points = command.WithValue("--points", "N", "How many evenly spaced times to write.", 5001);
        var output = command.WithOutput("The table of t and the states. Its picture goes beside it, as .png.", "run.csv");
        var changes = new ModelOptions(command, withAxes: false);
        var noPlot = command.WithNoPlot();
        var json = command.WithJson();
        command.SetAction(parsed =>
        {
            var model = changes.Load(parsed, parsed.GetRequiredValue(file));
            double end = parsed.GetValue(until) ?? model.Solver.Until
                ?? throw new InputException("say how long to simulate, as in --until 100.");
            string path = parsed.GetRequiredValue(output);
            string? picture = parsed.GetValue(noPlot) ? null : Path.ChangeExtension(path, ".png");
            OutputFile.RequireWritable(path);
            if (FileNames.IsParquet(path))
                throw new InputException($"cannot write {path}: a trajectory is written as CSV, not Parquet. Use .csv.");
            if (string.Equals(picture, path, StringComparison.OrdinalIgnoreCase))
                throw new InputException($"cannot write {path}: the output is a table, which its picture would replace. Use .csv.");
            if (picture is not null)
                OutputFile.RequireWritable(picture);

            var run = Trajectory.Simulate(model, end, parsed.GetValue(points), terminal.Interruption);
            OutputFile.Write(path, stream => MapCsv.Write(stream, Lines(run)));
            if (picture is not null)
                TrajectoryFigure.Save(run, picture);
            if (run.Presumption is { } presumption)
                terminal.Warn($"{presumption}.");
            if (run.Stopped is { } reason)
                terminal.Warn($"the trajectory ends at t = {Numbers.Rounded(run.Times[^1])}: {reason}.");
            if (parsed.GetValue(json))
            {
                var document = Json.Object([("table", path), ("figure", picture), ("time", run.Times[^1]), ("stopped", run.Stopped)]);
                document["final"] = Json.State(model, run.States[^1]);
                terminal.Json(document);
                return;
            }
            var final = model.States.Zip(run.States[^1], (state, value) => $"{state} = {Numbers.Rounded(value)}");
            terminal.Out.WriteLine($"At t = {Numbers.Rounded(run.Times[^1])}: {string.Join(", ", final)}");
            terminal.Out.WriteLine(picture is null ? $"Wrote {path}." : $"Wrote {path} and {picture}.");
        });
        return command;
    }

    // Names are letters, digits and '_', so nothing here needs quoting.
    private static IEnumerable<string> Lines(Trajectory run) => run.Times
        .Zip(run.States, (time, state) => string.Join(',', state.Prepend(time).Select(Numbers.Exact)))
        .Prepend(string.Join(',', run.Model.States.Prepend("t")));
}
