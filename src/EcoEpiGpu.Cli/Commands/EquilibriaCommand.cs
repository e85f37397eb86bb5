using System.CommandLine;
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
            ModelOptions.WarnOfSweep(terminal, model);
            if (parsed.GetValue(json))
                terminal.Json(EquilibriumReport.ToJson(analysis));
            else
                EquilibriumReport.Print(terminal, analysis);
        });
        return command;
    }
}
