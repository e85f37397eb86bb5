using System.Text.Json.Nodes;
using EcoEpiGpu.Input;
using EcoEpiGpu.Sweeps;
using EcoEpiGpu.Sweeps.Devices;

namespace EcoEpiGpu.Cli.Output;

/// <summary>The devices that were found and how they did, as tables or as JSON.</summary>
internal static class DeviceReport
{
    public static void Print(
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
                result.CellsPerSecond is { } speed ? Numbers.Count((long)Math.Round(speed)) : "-",
            }),
        ]);
    }

    public static JsonObject ToJson(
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

    public static string PrecisionOf(TrialResult result) => result.IsSingle ? "single" : "double";

    private static JsonObject ToJson(TrialResult result) => Json.Object(
    [
        ("precision", PrecisionOf(result)), ("cases", result.Cases), ("agreed", result.Agreed),
        ("cells_per_second", result.CellsPerSecond), ("trouble", result.Trouble),
    ]);
}
