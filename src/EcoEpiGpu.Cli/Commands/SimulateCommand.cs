using System.CommandLine;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Input;
using EcoEpiGpu.Maps;
using EcoEpiGpu.Plots;

namespace EcoEpiGpu.Cli.Commands;

internal static class SimulateCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ExampleCommand(
            "simulate", "Integrate one trajectory, and draw it.", "ecoepi simulate pollution --set r=1.25 --until 500 -o run.csv");
        var file = ModelOptions.AddFile(command);
        var until = command.With(new Option<double?>("--until")
        {
            HelpName = "T",
            Description = "The time to end at, unless the file gives one.",
        });
        var points = command.With(new Option<int>("--points")
        {
            HelpName = "N",
            Description = "How many evenly spaced times to write.",
            DefaultValueFactory = _ => 5001,
        });
        var output = command.WithOutput("run.csv", "The table of t and the states. Its picture goes beside it, as .png.");
        var changes = new ModelOptions(command, withAxes: false);
        var noPlot = command.WithFlag("--no-plot", "Draw no picture.");
        var json = command.WithJson();
        command.SetAction(parsed =>
        {
            var model = changes.Load(parsed, parsed.GetRequiredValue(file));
            double end = parsed.GetValue(until) ?? model.Solver.Until
                ?? throw new InputException("say how long to simulate, as in --until 100.");
            string path = parsed.GetRequiredValue(output);
            string? picture = parsed.GetValue(noPlot) ? null : Path.ChangeExtension(path, ".png");
            OutputFile.RequireWritable(path);
            if (string.Equals(picture, path, StringComparison.OrdinalIgnoreCase))
                throw new InputException($"cannot write {path}: the output is a table, which its picture would replace. Use .csv.");
            if (picture is not null)
                OutputFile.RequireWritable(picture);

            var run = Trajectory.Simulate(model, end, parsed.GetValue(points), terminal.Interruption);
            OutputFile.Write(path, stream => WriteCsv(stream, run));
            if (picture is not null)
                TrajectoryFigure.Save(run, picture);
            if (run.Stopped is { } reason)
                terminal.Warn($"the trajectory ends at t = {Numbers.Rounded(run.Times[^1])}: {reason}.");
            if (parsed.GetValue(json))
            {
                var document = Json.Object([("table", path), ("figure", picture), ("time", run.Times[^1]), ("stopped", run.Stopped)]);
                document["final"] = Json.Object(model.States.Zip(run.States[^1], (state, value) => (state, (object?)value)));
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
    private static void WriteCsv(Stream stream, Trajectory run)
    {
        using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
        writer.WriteLine(string.Join(',', run.Model.States.Prepend("t")));
        foreach (var (time, state) in run.Times.Zip(run.States))
            writer.WriteLine(string.Join(',', state.Prepend(time).Select(Numbers.Exact)));
    }
}
