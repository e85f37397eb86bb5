using System.CommandLine;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Plots;
using EcoEpiGpu.Storage.Outputs;

namespace EcoEpiGpu.Cli.Commands;

internal static class ViewCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ExampleCommand(
            "view", "Write a map or a comparison as one interactive page that needs no network.", "ecoepi view map.parquet -o map.html");
        var map = command.WithMap();
        var output = command.WithOutput("The page. The default is a .html beside the map.");
        var (force, json) = (command.WithForce(), command.WithJson());
        command.SetAction(parsed =>
        {
            string source = parsed.GetRequiredValue(map), path = parsed.GetValue(output) ?? Path.ChangeExtension(source, ".html");
            var rule = new OutputRule(Maker.View, parsed.GetValue(force)) { Inputs = [source] };
            rule.RequireSpared(path);
            MapPage.RequirePageName(path);
            rule.Check(path);
            string? reduction = MapPage.Save(source, path, terminal.Interruption);
            if (reduction is not null)
                terminal.Warn($"the map is too large for a page, which holds {reduction}.");
            if (parsed.GetValue(json))
                terminal.Json(Json.Object([("page", path), ("bytes", new FileInfo(path).Length), ("reduced", reduction is not null)]));
            else
                terminal.Out.WriteLine($"Wrote {path}. Open it in a browser.");
        });
        return command;
    }
}
