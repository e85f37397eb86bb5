using System.CommandLine;
using System.Text.Json.Nodes;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Models;

namespace EcoEpiGpu.Cli.Commands;

internal static class ModelsCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ExampleCommand("models", "List the built-in models.", "ecoepi models");
        var json = command.WithJson();
        command.SetAction(parsed =>
        {
            var models = Model.BuiltInNames.Select(name => new Model(ModelLoader.BuiltIn(name)));
            if (parsed.GetValue(json))
                terminal.Json(new JsonObject { ["models"] = Json.Array(models, ToJson) });
            else
                terminal.Table(models.Select(model => new[] { model.Name, string.Join(' ', model.States), model.Description ?? "" }));
        });
        return command;
    }

    private static JsonObject ToJson(Model model) => new()
    {
        ["name"] = model.Name,
        ["description"] = model.Description,
        ["citation"] = model.File.Citation,
        ["states"] = Json.Array(model.States),
        ["species"] = Json.Array(model.Species),
        ["parameters"] = Json.Array(model.File.Parameters.Names),
    };
}
