using System.CommandLine;
using System.Text.Json;
using EcoEpiGpu.GpuKit;

var device = new Option<string>("--device") { Description = "cuda[:N] or opencl[:N].", DefaultValueFactory = _ => "cuda" };
var output = new Option<string>("-o") { Description = "The report, less .json and .md.", DefaultValueFactory = _ => "gpu-report" };
var minutes = new Option<double>("--minutes") { Description = "Parts that would end later are stopped.", DefaultValueFactory = _ => 7.8 };
var inside = new Option<bool>("--inside") { Hidden = true };
var parts = new Argument<string[]>("parts")
{
    Description = $"By default all: {string.Join(", ", Kit.Parts)}. A workload may be given its points on an axis, as in chaos=512.",
};
parts.Validators.Add(result =>
{
    if (result.Tokens.FirstOrDefault(token => !Kit.Knows(token.Value)) is { } unknown)
        result.AddError($"There is no part '{unknown.Value}'.");
});

var command = new RootCommand("Checks a GPU, and measures it beside its host and its peers.") { parts, device, output, minutes, inside };
command.SetAction(parsed =>
{
    string[] chosen = parsed.GetValue(parts) is [_, ..] some ? some : Kit.Parts;
    if (!parsed.GetValue(inside))
        return Kit.Run(chosen, parsed.GetRequiredValue(device), parsed.GetRequiredValue(output), parsed.GetValue(minutes)) ? 0 : 1;
    Console.WriteLine(JsonSerializer.Serialize(Kit.RunHere(chosen[0], parsed.GetRequiredValue(device)), Finding.Format));
    return 0;
});
return command.Parse(args).Invoke();
