using System.CommandLine;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;

namespace EcoEpiGpu.Cli.Commands;

internal static class ProveCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ExampleCommand(
            "prove", "Prove an equilibrium globally stable, and print its Lyapunov function.",
            "ecoepi prove predator-disease-holling2", "ecoepi prove predator-disease-holling2 --set delta=40 --of x+y");
        var file = command.WithFile();
        var of = StabilityChoices.Of(command);
        var changes = new ModelOptions(command, withAxes: false);
        var json = command.WithJson();
        command.SetAction(parsed =>
        {
            var model = changes.Load(parsed, parsed.GetRequiredValue(file));
            var proof = Proof.Of(model, parsed.GetValue(of), terminal.Interruption);
            ModelOptions.WarnOfSweep(terminal, model);
            if (parsed.GetValue(json))
                terminal.Json(ProofReport.ToJson(model, proof));
            else
                ProofReport.Print(terminal, proof);
        });
        return command;
    }
}
