using System.CommandLine;
using EcoEpiGpu.Analysis.Bifurcations;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Storage.Outputs;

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
        var outputs = new OutputOptions(
            command, Maker.Bifurcations, "bifurcations.png", [".csv"],
            "The figure (.png, .tif, .svg, .pdf) or the table (.csv). The other goes beside it, and a two-axis map as -map.parquet.");
        var changes = new ModelOptions(command);
        var restOnly = command.WithFlag("--equilibria-only", "Simulate nothing: no cycles, attractors or map.");
        var log = command.WithFlag("--log", "Draw the species of a one-axis diagram on log scales.");
        var states = command.WithStates();
        var against = new AcrossOptions(command);
        var devices = new DeviceOptions(command);
        command.SetAction(parsed =>
        {
            var model = changes.Load(parsed, parsed.GetRequiredValue(file));
            var analysed = BifurcationAnalysis.Analysed(model);
            using var files = outputs.Read(parsed, terminal, model.File.Paths);
            files.CheckTable();
            files.CheckLabels(model, []);
            var options = devices.Read(parsed, terminal);
            bool atRest = parsed.GetValue(restOnly);
            var style = against.Read(parsed, files.Style);
            if (model.Axes.Count == 1)
            {
                style = style with { Logarithmic = parsed.GetValue(log), States = parsed.GetNames(states) };
                string[] measures = BranchMeasures.Names(analysed);
                Figure.IndicesOf(style.States ?? analysed.States, [.. analysed.States, .. measures]);
                BranchView.Of(
                    new(analysed, model.Axes[0].Name, analysed.States, [], [], []) { Measures = measures },
                    style.Across ?? model.Axes[0].Name, style.Up ?? []);
                var diagram = terminal.Engine.Bifurcations(analysed, atRest, options, terminal.Interruption).Diagram!;
                files.WriteTable(BranchTable.Rows(diagram, terminal.Interruption), BranchTable.Metadata(diagram));
                files.DrawTable(style);
                new BifurcationReport(files, analysed, outputs.Json(parsed), null).Show(diagram);
                return;
            }

            (style with { States = parsed.GetNames(states) }).RequireSuits("bifurcation curves");
            string? map = files.Figure is null || atRest ? null : files.Beside(CurveTable.MapEnding);
            var target = map is null ? null : outputs.ForMap(parsed, files, options, Diagram.ForVerdicts(model), map);
            var (curves, summary) = terminal.Engine.Curves(model, atRest, options, target, terminal.Stages, terminal.Interruption);
            SummaryReport.Add(files, summary);
            files.WriteTable(CurveTable.Rows(curves), CurveTable.Metadata(curves, hasMap: map is not null));
            files.DrawTable(style);
            new BifurcationReport(files, analysed, outputs.Json(parsed), map).Show(curves);
        });
        return command;
    }
}
