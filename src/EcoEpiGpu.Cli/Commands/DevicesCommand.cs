using System.CommandLine;
using System.Globalization;
using System.Text.Json.Nodes;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Devices;

namespace EcoEpiGpu.Cli.Commands;

internal static class DevicesCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ExampleCommand(
            "devices",
            "List the hardware that was found, or check and time it.",
            "ecoepi devices",
            "ecoepi devices --check --device cuda:0,cpu");
        var check = command.WithFlag("--check", "Run known cases on each device against the reference path, and measure its throughput.");
        var only = command.With(new Option<string>("--device") { HelpName = "name", Description = "Only these, joined by commas." });
        var seconds = command.With(new Option<double>("--seconds")
        {
            HelpName = "S",
            Description = "The map that is timed grows until it takes this long.",
            DefaultValueFactory = _ => 2,
        });
        var json = command.WithJson();
        command.SetAction(parsed =>
        {
            int threads = Environment.ProcessorCount;
            string? names = parsed.GetValue(only);
            var devices = names is null ? DeviceCatalogue.All(threads) : DeviceCatalogue.Select(names, threads);
            var results = parsed.GetValue(check) ? Check(terminal, devices, threads, parsed.GetValue(seconds)) : null;
            string auto = DeviceCatalogue.Select("auto", threads)[0].Id;
            (string Driver, string Remedy)[] missing =
            [
                .. from driver in Hardware.Local.Drivers
                   where names is null && driver.Survey.Value.Remedy is not null
                   select (driver.Name, driver.Survey.Value.Remedy),
            ];

            if (parsed.GetValue(json))
                terminal.Json(ToJson(devices, results, auto, missing));
            else
                Print(terminal, devices, results, auto, missing);
            return results?.Exists(result => result.Trouble is not null) == true ? Tool.Failed : 0;
        });
        return command;
    }

    private static List<TrialResult> Check(Terminal terminal, IReadOnlyList<Device> devices, int threads, double seconds)
    {
        if (!double.IsFinite(seconds) || seconds < 0)
            throw new InputException("--seconds must be 0 or more.");
        var trial = new DeviceTrial(threads, terminal.Interruption) { LeastSeconds = seconds };
        var results = new List<TrialResult>();
        foreach (var device in devices)
        {
            terminal.Error.WriteLine($"Checking {device.Id}...");
            results.AddRange(trial.Run(device));
        }
        foreach (var result in results.Where(result => result.Trouble is not null))
            terminal.Error.WriteLine($"error: {result.Device.Id} in {PrecisionOf(result)} precision: {result.Trouble}.");
        return results;
    }

    private static void Print(
        Terminal terminal, IReadOnlyList<Device> devices, List<TrialResult>? results, string auto, (string Driver, string Remedy)[] missing)
    {
        terminal.Table(devices.Select(device => new[] { device.Id, device.Description + (device.Id == auto ? " (the default)" : "") }));
        foreach (var (driver, remedy) in missing)
            terminal.Out.WriteLine($"No {driver} device: {remedy}");
        if (results is null)
            return;
        terminal.Out.WriteLine();
        terminal.Table(
        [
            ["device", "precision", "agree with the reference", "pollution cells/s"],
            .. results.Select(result => new[]
            {
                result.Device.Id,
                PrecisionOf(result),
                $"{result.Agreed} of {result.Cases}{(result.Trouble is null ? "" : ", FAILED")}",
                result.CellsPerSecond?.ToString("N0", CultureInfo.InvariantCulture) ?? "-",
            }),
        ]);
    }

    private static JsonObject ToJson(
        IReadOnlyList<Device> devices, List<TrialResult>? results, string auto, (string Driver, string Remedy)[] missing) => new()
        {
            ["devices"] = Json.Array(devices, device =>
            {
                var entry = Json.Object([("name", device.Id), ("description", device.Description), ("double_precision", device.HasDouble)]);
                if (results is not null)
                    entry["checks"] = Json.Array(results.Where(result => result.Device == device), ToJson);
                return entry;
            }),
            ["auto"] = auto,
            ["missing"] = Json.Array(missing, absent => Json.Object([("driver", absent.Driver), ("remedy", absent.Remedy)])),
        };

    private static JsonObject ToJson(TrialResult result) => Json.Object(
    [
        ("precision", PrecisionOf(result)), ("cases", result.Cases), ("agreed", result.Agreed),
        ("cells_per_second", result.CellsPerSecond), ("trouble", result.Trouble),
    ]);

    private static string PrecisionOf(TrialResult result) => result.IsSingle ? "single" : "double";
}
