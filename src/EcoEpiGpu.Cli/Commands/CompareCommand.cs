using System.CommandLine;
using EcoEpiGpu.Analysis.Comparisons;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Input;
using EcoEpiGpu.Plots.Analysis;

namespace EcoEpiGpu.Cli.Commands;

internal static class CompareCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ExampleCommand(
            "compare",
            "Measure where coexistence is feasible and stable, for any number of models on one grid.",
            "ecoepi compare predator-disease-holling1 predator-disease-holling2 --axis m=0.1:5:64 --axis h2=0.001:0.6:64");
        var files = command.WithPaths("FILE", "Model files, names of built-in models, or finished maps (.parquet).");
        var outputs = new OutputSet(
            command, "comparison", "The figure. The table goes beside it as .parquet, and each model's map as -NAME.parquet.");
        var changes = new ModelOptions(command);
        var devices = new DeviceOptions(command);
        var json = command.WithJson();
        command.SetAction(parsed =>
        {
            string[] sources = parsed.GetPaths(files);
            RequireChangeable(parsed, sources);
            var comparedModels = CommonGrid.Of(sources, file => changes.Apply(parsed, file), terminal.Warn);
            var options = devices.Read(parsed, terminal) with { Force = outputs.Force(parsed) };
            int threads = options.ThreadCount;
            string? figure = outputs.Figure(parsed);
            string table = outputs.Beside(parsed, ".parquet");
            string[] paths = [.. comparedModels.Select(compared => compared.Map ?? outputs.Beside(parsed, $"-{compared.Name}.parquet"))];
            RequireSpared(sources, [table, .. paths.Where((_, k) => comparedModels[k].Map is null)]);

            var maps = new List<StabilityMap>();
            foreach (var (compared, path) in comparedModels.Zip(paths))
            {
                terminal.Error.WriteLine($"{compared.Name} ({maps.Count + 1} of {comparedModels.Length})");
                if (compared.Map is null)
                    ProgressBar.Show(terminal, progress => Sweep.Run(compared.Model, path, options, progress, terminal.Interruption));
                maps.Add(StabilityMap.Of(compared, path, threads, terminal.Interruption));
                SummaryReport.WarnOfDoubts(terminal, maps[^1].Regimes);
            }
            StabilityTable.Write(table, maps);
            if (figure is not null)
                ComparisonFigure.Of(maps).Save(figure);

            if (parsed.GetValue(json))
            {
                var document = ComparisonDocument.Of(maps);
                (document["table"], document["figure"]) = (table, figure);
                terminal.Json(document);
                return;
            }
            ComparisonReport.Print(terminal, maps);
            terminal.Out.WriteLine($"Wrote {string.Join(", ", new[] { figure, table }.OfType<string>().Concat(paths.Except(sources)))}.");
        });
        return command;
    }

    private static void RequireChangeable(ParseResult parsed, string[] sources)
    {
        if (sources.All(FileNames.IsParquet) && parsed.Tokens.FirstOrDefault(token => token.Value is "--set" or "--axis") is { } change)
            throw new InputException($"{change.Value} cannot change a finished map. Give its model file instead.");
    }

    private static void RequireSpared(string[] sources, string[] written)
    {
        if (sources.Select(Path.GetFullPath).Intersect(written.Select(Path.GetFullPath), StringComparer.OrdinalIgnoreCase)
            .FirstOrDefault() is { } both)
            throw new InputException($"{both} is being compared, and would be overwritten. Choose another name with -o.");
    }
}
