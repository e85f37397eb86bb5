using System.CommandLine;
using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;

namespace EcoEpiGpu.Cli.Commands;

internal static class EquilibriaCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ExampleCommand(
            "equilibria", "List every feasible equilibrium, with its eigenvalues and stability.",
            "ecoepi equilibria pollution --set r=1.25");
        var file = command.WithFile();
        var changes = new ModelOptions(command, withAxes: false);
        var json = command.WithJson();
        command.SetAction(parsed =>
        {
            var model = changes.Load(parsed, parsed.GetRequiredValue(file));
            var analysis = EquilibriumAnalysis.Of(model, terminal.Interruption);
            Equilibrium[] found = [.. analysis.Points.Select(point => point.Found)];
            ModelOptions.WarnOfSweep(terminal, model);
            if (parsed.GetValue(json))
                terminal.Json(EquilibriumReport.ToJson(analysis.Balance, found));
            else
                EquilibriumReport.Print(terminal, analysis.Balance, found);
        });
        return command;
    }
}
