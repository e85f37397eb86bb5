using System.CommandLine;
using EcoEpiGpu.Analysis.Comparisons;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Input;
using EcoEpiGpu.Jobs;
using EcoEpiGpu.Plots.Analysis;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Storage.Outputs;

namespace EcoEpiGpu.Cli.Commands;

internal static class CompareCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ExampleCommand(
            "compare",
            "Measure where an equilibrium is feasible, stable and globally stable, for any number of models on one grid or sample.",
            "ecoepi compare predator-disease-holling1 predator-disease-holling2 --axis m=0.1:5:64 --axis h2=0.001:0.6:64");
        var models = command.WithPaths("FILE", "Model files, names of built-in models, or finished maps (.parquet).");
        var outputs = new OutputOptions(
            command, Maker.Compare, "comparison.png", [".parquet", ".csv"],
            "The figure (.png, .tif, .svg, .pdf) or the table (.parquet, .csv). The other goes beside it, and each map as -NAME.parquet.");
        var stability = new StabilityChoices(command);
        var view = new ViewOptions(command, "feasible, locally-stable, not-refuted or proved");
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
            var (options, asked, style) = (devices.Read(parsed, terminal), stability.Read(parsed), view.Read(parsed, files.Style));
            ComparisonFigure.Check(style, compared[0].Model.Grid, Regions.All(asked.Prove));
            var run = new ComparisonRun(compared, asked, options);
            var maps = Array.ConvertAll(compared, one =>
                one.Map is null ? outputs.ForMap(parsed, files, options, one.Model, files.Beside($"-{one.Name}.parquet")) : null);

            // The table of the models that are finished stands in for the whole one until that is written.
            string checkpoint = CheckpointPath.For(files.Table ?? files.Beside(""));
            files.Rule.Check(checkpoint);
            foreach (string earlier in new[] { files.Table, checkpoint }.OfType<string>().Where(_ => !files.Rule.Force))
                run.Recall(earlier);

            var comparison = terminal.Engine.Compare(run, maps, checkpoint, terminal.Stages, terminal.Interruption);
            foreach (var map in maps.OfType<MapTarget>())
                files.AddMap(map.Path);
            foreach (var map in comparison.Maps)
                SummaryReport.WarnOfDoubts(terminal, map.Regimes, compared.Length > 1 ? $"{map.Name}: " : "");
            var table = new StabilityTable(comparison);
            files.WriteTable(table.Rows(), comparison.Metadata, isParquet ? table.WriteParquet : null);
            File.Delete(checkpoint);
            files.DrawTable(style);

            if (outputs.Json(parsed))
            {
                var document = ComparisonDocument.Of(comparison);
                document["table"] = files.Table;
                files.Finish(document);
                return;
            }
            ComparisonReport.Print(files.Terminal, comparison);
            files.Finish();
        });
        return command;
    }
}
