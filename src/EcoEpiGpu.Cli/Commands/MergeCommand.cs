using System.CommandLine;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Sweeps;

namespace EcoEpiGpu.Cli.Commands;

internal static class MergeCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ExampleCommand("merge", "Join the shards of a sweep into one map.", "ecoepi merge map.shards -o map.parquet");
        var sources = command.WithPaths("DIR", "The folder of shards; or several folders, or the files themselves.");
        var output = command.WithOutput("The map. The default is NAME.parquet for a folder NAME.shards, or else map.parquet.");
        var map = new MapOptions(command);
        command.SetAction(parsed =>
        {
            string[] folders = parsed.GetPaths(sources);
            string path = parsed.GetValue(output) ?? ShardFolder.MapOf(ShardFolder.For(folders[0])) ?? "map.parquet";
            var shards = new ShardSet(folders, path);
            var picture = map.Picture(parsed, shards.Header.Model, path, terminal);
            var summary = ProgressBar.Show(
                terminal,
                progress => shards.Merge(map.Force(parsed), progress, picture is null ? null : picture.Draw, terminal.Interruption));
            SummaryReport.Show(terminal, summary, picture?.Drawn, map.Json(parsed));
        });
        return command;
    }
}
