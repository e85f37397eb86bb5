using System.CommandLine;
using System.Text.Json.Nodes;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Devices;

namespace EcoEpiGpu.Cli.Commands;

internal static class DevicesCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ExampleCommand("devices", "List the hardware that was found.", "ecoepi devices");
        var json = command.WithJson();
        command.SetAction(parsed =>
        {
            var devices = DeviceCatalogue.All(Environment.ProcessorCount);
            if (parsed.GetValue(json))
                terminal.Json(new JsonObject { ["devices"] = Json.Array(devices, device => Json.Object([("name", device.Id), ("description", device.Description)])) });
            else
                terminal.Table(devices.Select(device => new[] { device.Id, device.Description }));
        });
        return command;
    }
}
