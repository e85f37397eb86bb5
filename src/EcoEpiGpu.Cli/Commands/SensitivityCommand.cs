using System.CommandLine;
using EcoEpiGpu.Analysis.Bifurcations;
using EcoEpiGpu.Analysis.Sensitivities;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Input;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Storage.Outputs;

namespace EcoEpiGpu.Cli.Commands;

internal static class SensitivityCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ExampleCommand(
            "sensitivity",
            "Rank the parameters of a [sample] by their effect on a number, or on falling in a regime or a region of stability.",
            "ecoepi sensitivity configs/examples/cholera.toml --of R0",
            "ecoepi sensitivity sensitivity-map.parquet --of equilibrium:S -o clears.png");
        var file = command.With(new Argument<string>("FILE") { Description = "A model file with a [sample], or an earlier run's map." });
        var of = command.WithValue<string>(
            "--of", "column",
            "R0, I_mean, an output or another number; a regime (equilibrium:S+I); or a region of compare (not-refuted, proved:S).");
        of.Required = true;
        var outputs = new OutputOptions(
            command, Maker.Sensitivity, "sensitivity.png", [".csv"],
            "The figure (.png, .tif, .svg, .pdf) or the table (.csv). The other goes beside it, and the map as -map.parquet.");
        var changes = new ModelOptions(command, withAxes: false);
        var devices = new DeviceOptions(command);
        command.SetAction(parsed =>
        {
            string source = parsed.GetRequiredValue(file), response = parsed.GetRequiredValue(of);
            ModelOptions.RequireChangeable(parsed, [source]);
            bool isMap = FileNames.IsTable(source);
            var model = isMap ? MapReader.HeaderOf(source).Model : Sensitivity.Design(changes.Load(parsed, source));
            var measured = new Response(response, model, devices.Read(parsed, terminal), new Location("--of", 0, 0, response));
            using var files = outputs.Read(parsed, terminal, [source, .. model.File.Paths]);
            files.CheckTable();
            files.CheckLabels(model, [response]);
            string map = isMap ? source : files.Beside(CurveTable.MapEnding);
            var sweep = isMap ? null : outputs.ForMap(parsed, files, devices.Read(parsed, terminal), model, map).Options;
            var (sensitivity, summary) =
                terminal.Engine.Sensitivity(model, response, measured, map, sweep, terminal.Stages, terminal.Interruption);
            SummaryReport.Add(files, summary);
            files.WriteTable(SensitivityTable.Rows(sensitivity), SensitivityTable.Metadata(sensitivity));
            files.DrawTable(files.Style);
            SensitivityReport.Show(files, sensitivity, map, outputs.Json(parsed));
        });
        return command;
    }
}
