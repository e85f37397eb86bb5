using System.CommandLine;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Cli.Commands;

internal static class CheckCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ExampleCommand("check", "Show a model as it was understood, without running it.", "ecoepi check herd");
        var file = command.WithFile();
        var changes = new ModelOptions(command);
        var json = command.WithJson();
        command.SetAction(parsed =>
        {
            var model = changes.Load(parsed, parsed.GetRequiredValue(file));
            var season = ModelDynamics.SeasonOfLastCell(model);
            if (double.IsNaN(season.Period) && model.Solver.Until is null)
                terminal.Warn($"{Reasons.NoPeriod(model)}.");
            if (parsed.GetValue(json))
                terminal.Json(ModelReport.ToJson(model, season));
            else
                ModelReport.Print(terminal, model, season);
        });
        return command;
    }
}
