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
        var outputs = OutputOptions.OfMap(command, null, " The default is NAME.parquet for a folder NAME.shards, or else map.parquet.");
        command.SetAction(parsed =>
        {
            string[] folders = parsed.GetPaths(sources);
            string typed = outputs.Typed(parsed) ?? ShardFolder.MapOf(ShardFolder.For(folders[0])) ?? "map.parquet";
            using var files = outputs.Read(parsed, terminal, [], typed: typed);
            var shards = new ShardSet(folders, files.Table ?? files.Beside(".parquet"));
            var model = shards.Header.Model;
            files.CheckLabels(model, MapLayout.Of(model).Select(column => column.Name));
            var summary = terminal.Stages.Run(
                progress => shards.Merge(files.Rule, progress, map => files.DrawFrom(map, files.Style), terminal.Interruption));
            SummaryReport.Show(files, model, summary, outputs.Json(parsed));
        });
        return command;
    }
}
