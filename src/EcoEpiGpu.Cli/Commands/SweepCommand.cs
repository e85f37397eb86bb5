using System.CommandLine;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Input;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Storage.Maps;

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
        var outputs = OutputOptions.OfMap(command, "map.parquet");
        var changes = new ModelOptions(command);
        var devices = new DeviceOptions(command);
        var refine = command.WithFlag("--refine", "Compute a coarse grid and the boundaries in it, and infer the other cells' regimes.");
        var shard = command.WithValue<string>(
            "--shard", "I/N", "Compute part I of N, from 1, into a folder for 'merge': map.shards for -o map.parquet.");
        command.SetAction(parsed =>
        {
            var model = changes.LoadSweep(parsed, parsed.GetRequiredValue(file));
            var part = parsed.GetValue(shard) is { } text ? Shard.Parse(text) : null;
            using var files = part is null
                ? outputs.Read(parsed, terminal, model.File.Paths, hasFigure: model.Axes.Count > 0)
                : new OutputFiles(terminal, outputs.Rule(parsed, model.File.Paths), ShardsOf(outputs.Typed(parsed)), null);
            files.CheckLabels(model, MapLayout.Of(model).Select(column => column.Name));
            var options = devices.Read(parsed, terminal) with
            {
                Refine = parsed.GetValue(refine),
                Shard = part,
                Rule = files.Rule,
                IsTemporary = files.Table is null,
            };
            string path = files.Table ?? files.Beside(".parquet");
            var summary = terminal.Engine.MakeMap(
                model, new(path, options), terminal.Stages, terminal.Interruption, map => files.DrawFrom(map, files.Style));
            SummaryReport.Show(files, model, summary, outputs.Json(parsed));
        });
        return command;
    }

    private static string ShardsOf(string? typed) =>
        typed is null or OutputOptions.Stdout || FigureFile.IsNamed(typed)
            ? throw new InputException("a shard goes in a folder. Give -o its name, or that of the map: .parquet or .csv.")
            : typed;
}
