using System.CommandLine;
using System.Text;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Models.Xpp;
using EcoEpiGpu.Storage.Files;

namespace EcoEpiGpu.Cli.Options;

/// <summary>The options of a command that ends in a model file: <c>--output</c>, <c>--force</c> and <c>--json</c>.</summary>
internal sealed class ModelOutput(Command command)
{
    private readonly Option<string> output = command.WithOutput("The TOML file. The default is stdout.");
    private readonly Option<bool> force = command.WithFlag("--force", "Replace the file if it exists.");
    private readonly Option<bool> json = command.WithJson();

    public void Write(ParseResult parsed, Terminal terminal, string toml, string? named = null)
    {
        string? path = parsed.GetValue(output) ?? named;
        if (named is not null && path != named)
            throw new InputException($"both '{named}' and '{path}' name the file to write. Give one.");
        if (path is not null)
        {
            if (XppReader.Reads(path))
                throw new InputException($"the output is TOML, so it cannot be {path}. Name it {Path.ChangeExtension(path, ".toml")}.");
            if (File.Exists(path) && !parsed.GetValue(force))
                throw new InputException($"{path} exists. Choose another name, or replace it with --force.");
            OutputFile.Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(toml)));
        }
        if (parsed.GetValue(json))
            terminal.Json(Json.Object([("path", path), ("toml", toml)]));
        else
            terminal.Out.Write(path is null ? toml : $"Wrote {path}.{terminal.Out.NewLine}");
    }
}
