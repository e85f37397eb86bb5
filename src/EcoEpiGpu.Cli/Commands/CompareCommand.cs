using System.CommandLine;
using EcoEpiGpu.Analysis.Comparisons;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Input;
using EcoEpiGpu.Storage.Outputs;
using EcoEpiGpu.Storage.Tables;

namespace EcoEpiGpu.Cli.Commands;

internal static class CompareCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ExampleCommand(
            "compare",
            "Measure where coexistence is feasible and stable, for any number of models on one grid or sample.",
            "ecoepi compare predator-disease-holling1 predator-disease-holling2 --axis m=0.1:5:64 --axis h2=0.001:0.6:64");
        var models = command.WithPaths("FILE", "Model files, names of built-in models, or finished maps (.parquet).");
        var outputs = new OutputOptions(
            command, Maker.Compare, "comparison.png", [".parquet", ".csv"],
            "The figure (.png, .svg, .pdf) or the table (.parquet, .csv). The other goes beside it, and each map as -NAME.parquet.");
        var changes = new ModelOptions(command);
        var devices = new DeviceOptions(command);
        command.SetAction(parsed =>
        {
            string[] sources = parsed.GetPaths(models);
            ModelOptions.RequireChangeable(parsed, sources);
            var compared = CommonGrid.Of(sources, file => changes.Apply(parsed, file), terminal.Warn);
            using var files = outputs.Read(parsed, terminal, sources.Concat(compared.SelectMany(one => one.Model.File.Paths)));
            bool isParquet = FileNames.IsParquet(files.Table ?? "");
            files.CheckTable(isCsv: !isParquet);
            files.CheckLabels(compared[0].Model, compared.Select(one => one.Name));
            var options = devices.Read(parsed, terminal);
            string[] paths = [.. compared.Select(one => one.Map ?? files.Beside($"-{one.Name}.parquet"))];
            SweepOptions?[] sweeps =
                [.. compared.Zip(paths, (one, path) => one.Map is null ? outputs.ForMap(parsed, files, options, one.Model, path) : null)];

            foreach (var (k, (one, path, sweep)) in compared.Zip(paths, sweeps).Index())
            {
                terminal.Error.WriteLine($"{one.Name} ({k + 1} of {compared.Length})");
                if (sweep is null)
                    continue;
                ProgressBar.Show(terminal, progress => Sweep.Run(one.Model, path, sweep, progress, terminal.Interruption));
                files.AddMap(path);
            }
            var maps = Comparison.Of(compared, paths, options, terminal.Interruption).Maps;
            foreach (var map in maps)
                SummaryReport.WarnOfDoubts(terminal, map.Regimes, maps.Count > 1 ? $"{map.Name}: " : "");
            var table = new StabilityTable(maps);
            files.WriteTable(table.Rows(), MetadataKeys.Of(maps[0].Model), isParquet ? table.WriteParquet : null);
            files.DrawTable(files.Style);

            if (outputs.Json(parsed))
            {
                var document = ComparisonDocument.Of(maps);
                document["table"] = files.Table;
                files.Finish(document);
                return;
            }
            ComparisonReport.Print(files.Terminal, maps);
            files.Finish();
        });
        return command;
    }
}
