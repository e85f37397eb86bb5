using System.CommandLine;
using EcoEpiGpu.Analysis.Bifurcations;
using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Plots.Analysis;

namespace EcoEpiGpu.Cli.Commands;

internal static class BifurcationsCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ExampleCommand(
            "bifurcations",
            "Follow equilibria and cycles along one axis, or bifurcation curves across two.",
            "ecoepi bifurcations pollution --axis r=0.3:5:200",
            "ecoepi bifurcations predator-disease-holling3 --axis m=0.1:5:128 --axis h2=0.01:0.8:128 -o curves.pdf");
        var file = command.WithFile();
        var outputs = new OutputSet(
            command, "bifurcations", "The figure. The table goes beside it as .csv, and a two-axis map as -map.parquet.");
        var changes = new ModelOptions(command);
        var restOnly = command.WithFlag("--equilibria-only", "Simulate nothing: no cycles, attractors or map.");
        var log = command.WithFlag("--log", "Draw the species of a one-axis diagram on log scales.");
        var devices = new DeviceOptions(command);
        var json = command.WithJson();
        command.SetAction(parsed =>
        {
            var model = changes.Load(parsed, parsed.GetRequiredValue(file));
            if (model.Axes.Count is not (1 or 2))
            {
                throw new InputException(model.Axes.Count == 0
                    ? "there is no axis to follow. Give one or two, as in --axis r=0.5:2:200."
                    : $"bifurcations are followed on one axis or two, and {model.Name} has {model.Axes.Count}: "
                        + $"{string.Join(", ", model.Axes.Select(axis => axis.Name))}. Fix the others with --set.");
            }
            var options = devices.Read(parsed, terminal) with { Force = outputs.Force(parsed) };
            int threads = options.ThreadCount;
            string? figure = outputs.Figure(parsed);
            string table = outputs.Beside(parsed, ".csv");
            string? map = model.Axes.Count == 2 && figure is not null && !parsed.GetValue(restOnly)
                ? outputs.Beside(parsed, "-map.parquet")
                : null;
            var analysed = AnalysedModel.Of(model);
            var report = new BifurcationReport(
                terminal, analysed, parsed.GetValue(json), [("figure", figure), ("table", table), ("map", map)]);

            if (model.Axes.Count == 1)
            {
                var diagram = Diagram.Of(analysed, parsed.GetValue(restOnly) ? null : options, terminal.Interruption);
                BranchTable.Write(table, diagram);
                if (figure is not null)
                    DiagramFigure.Of(diagram, parsed.GetValue(log)).Save(figure);
                report.Show(diagram);
                return;
            }
            var bifurcationSet = BifurcationSet.Of(analysed, threads, terminal.Interruption);
            if (map is not null)
            {
                var summary = ProgressBar.Show(
                    terminal, progress => Sweep.Run(Diagram.ForVerdicts(model), map, options, progress, terminal.Interruption));
                SummaryReport.WarnOfDoubts(terminal, summary);
            }
            BranchTable.Write(table, bifurcationSet);
            if (figure is not null)
                BifurcationSetFigure.Of(bifurcationSet, map, terminal.Interruption).Save(figure);
            report.Show(bifurcationSet);
        });
        return command;
    }
}
