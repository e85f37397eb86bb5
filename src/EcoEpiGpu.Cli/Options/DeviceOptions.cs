using System.CommandLine;
using EcoEpiGpu.Cli.Output;

namespace EcoEpiGpu.Cli.Options;

/// <summary>The options that say what computes: <c>--device</c>, <c>--threads</c> and <c>--precision</c>.</summary>
internal sealed class DeviceOptions(Command command)
{
    private readonly Option<string> device = command.WithValue(
        "--device", "name", "auto, cpu, gpu, cuda[:N], opencl[:N], ilgpu-cpu or reference; or several, joined by commas.", "auto");

    private readonly Option<int?> threads = command.WithValue<int?>("--threads", "N", "Processor threads. The default is every core.");

    private readonly Option<string> precision = command.With(new Option<string>("--precision")
    {
        Description = "With single, doubtful cells are redone in double.",
        DefaultValueFactory = _ => "double",
    }.AcceptOnlyFromAmong("double", "single"));

    /// <summary>With <paramref name="expectsGpu"/>, the default device is <c>gpu</c>, since <c>auto</c> would hide its absence.</summary>
    public SweepOptions Read(ParseResult parsed, Terminal terminal, bool expectsGpu = false) => terminal.Engine.Keeping(new()
    {
        Device = expectsGpu && parsed.GetResult(device) is not { Implicit: false } ? "gpu" : parsed.GetRequiredValue(device),
        Threads = Threads(parsed),
        SinglePrecision = parsed.GetValue(precision) == "single",
        Warning = terminal.Warn,
    });

    public int? Threads(ParseResult parsed) => parsed.GetValue(threads);
}
