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
            "Classify every cell of a grid, and write the map. If it is stopped, the same command carries on.",
            "ecoepi sweep pollution --axis r=0.5:2:256 --axis lambda=0.5:1.5:256 -o map.parquet",
            "ecoepi sweep pollution --axis r=0.5:2:256 --axis lambda=0.5:1.5:256 -o map.parquet --shard 1/4");
        var file = command.WithFile();
        var output = command.WithOutput("The map: .parquet, or .csv for a small one. Its picture goes beside it, as .png.", "map.parquet");
        var changes = new ModelOptions(command);
        var devices = new DeviceOptions(command);
        var refine = command.WithFlag("--refine", "Compute a coarse grid and the boundaries in it, and infer the other cells' regimes.");
        var shard = command.WithValue<string>(
            "--shard", "I/N", "Compute part I of N, from 1, into a folder for 'merge': map.shards for -o map.parquet.");
        var map = new MapOptions(command);
        command.SetAction(parsed =>
        {
            var model = changes.LoadSweep(parsed, parsed.GetRequiredValue(file));
            string path = parsed.GetRequiredValue(output);
            var options = devices.Read(parsed, terminal) with
            {
                Refine = parsed.GetValue(refine),
                Shard = parsed.GetValue(shard) is { } part ? Shard.Parse(part) : null,
                Force = map.Force(parsed),
            };
            var picture = options.Shard is null ? map.Picture(parsed, model, path, terminal) : null;
            var summary = ProgressBar.Show(
                terminal,
                progress => Sweep.Run(model, path, options, progress, terminal.Interruption, picture is null ? null : picture.Draw));
            SummaryReport.Show(terminal, summary, picture?.Drawn, map.Json(parsed));
        });
        return command;
    }
}
