using System.CommandLine;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;

namespace EcoEpiGpu.Cli.Commands;

internal static class ClassifyCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ExampleCommand(
            "classify", "Give one point's verdict, and the evidence for it.", "ecoepi classify pollution --set r=1.25");
        var file = command.WithFile();
        var changes = new ModelOptions(command, withAxes: false);
        var devices = new DeviceOptions(command);
        var json = command.WithJson();
        command.SetAction(parsed =>
        {
            var swept = changes.Load(parsed, parsed.GetRequiredValue(file));
            var model = swept.WithoutSweep();
            var verdicts = terminal.Engine.Classify(model, devices.Read(parsed, terminal), terminal.Interruption);
            ModelOptions.WarnOfSweep(terminal, swept);
            if (parsed.GetValue(json))
                terminal.Json(VerdictReport.ToJson(model, verdicts));
            else
                VerdictReport.Print(terminal, model, verdicts);
        });
        return command;
    }
}
