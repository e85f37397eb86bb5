using System.CommandLine;
using System.Text;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Storage.Files;
using EcoEpiGpu.Storage.Outputs;

namespace EcoEpiGpu.Cli.Options;

/// <summary>The options of a command that ends in a model file: <c>--output</c>, <c>--force</c> and <c>--json</c>.</summary>
internal sealed class ModelOutput(Command command)
{
    private readonly Option<string> output = command.WithOutput("The TOML file. The default is stdout.");
    private readonly Option<bool> force = command.WithForce();
    private readonly Option<bool> json = command.WithJson();

    public void Write(ParseResult parsed, Terminal terminal, string toml, IEnumerable<string> inputs, string? named = null)
    {
        string? path = parsed.GetValue(output) ?? named;
        if (named is not null && path != named)
            throw new InputException($"both '{named}' and '{path}' name the file to write. Give one.");
        path = path == OutputOptions.Stdout ? null : path;
        if (path is not null)
        {
            // A model file is there to be edited, so it is this command's only while it says just what the command would write.
            var rule = new OutputRule(command.Name, parsed.GetValue(force)) { Inputs = [.. inputs] };
            byte[] bytes = Encoding.UTF8.GetBytes(toml);
            rule.RequireSpared(path);
            if (OutputOptions.ExtensionOf(path) is not ("" or ".toml"))
                throw new InputException($"the output is TOML, so it cannot be {path}. Name it {Path.ChangeExtension(path, ".toml")}.");
            rule.Check(path, () => Checksum.OfFile(path) == Checksum.Of(bytes) ? null : "exists");
            OutputFile.Write(path, stream => stream.Write(bytes));
        }
        if (parsed.GetValue(json))
            terminal.Json(Json.Object([("path", path), ("toml", toml)]));
        else
            terminal.Out.Write(path is null ? toml : $"Wrote {path}.{terminal.Out.NewLine}");
    }
}
