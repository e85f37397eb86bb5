using System.CommandLine;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;

namespace EcoEpiGpu.Cli.Commands;

internal static class SweepCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ExampleCommand(
            "sweep",
            "Classify every cell of a grid, and write the map.",
            "ecoepi sweep pollution --axis r=0.5:2:256 --axis lambda=0.5:1.5:256 -o map.parquet");
        var file = ModelOptions.AddFile(command);
        var output = command.WithOutput("map.parquet", "The map. Its picture goes beside it, as .png.");
        var changes = new ModelOptions(command);
        var devices = new DeviceOptions(command);
        var noPlot = command.WithFlag("--no-plot", "Draw no picture.");
        var json = command.WithJson();
        command.SetAction(parsed =>
        {
            var model = changes.Load(parsed, parsed.GetRequiredValue(file));
            string path = parsed.GetRequiredValue(output);
            var options = devices.Read(parsed, terminal);
            var summary = ProgressBar.Show(terminal, progress => Sweep.Run(model, path, options, progress, terminal.Interruption));
            SummaryReport.WarnOfUndecided(terminal, summary);
            if (parsed.GetValue(json))
            {
                var document = SummaryReport.ToJson(summary);
                document["map"] = path;
                terminal.Json(document);
                return;
            }
            SummaryReport.Print(terminal, summary);
            terminal.Out.WriteLine($"Wrote {path} in {ProgressBar.Duration(summary.Elapsed)}.");
        });
        return command;
    }
}
