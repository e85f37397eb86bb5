using System.Text.Json.Nodes;
using EcoEpiGpu.Input;
using EcoEpiGpu.Sweeps.Devices;
using EcoEpiGpu.Sweeps.Trials;

namespace EcoEpiGpu.Cli.Output;

/// <summary>The devices that were found and how they did, as tables or as JSON.</summary>
internal static class DeviceReport
{
    /// <summary>A smaller gain is not worth numbers that are good to three digits.</summary>
    private const double WorthwhileGain = 1.5;

    public static void Print(
        Terminal terminal, IReadOnlyList<Device> devices, List<TrialResult>? results, string auto, (string Driver, string Remedy)[] missing)
    {
        terminal.Table(devices.Select(device => new[] { device.Id, device.Description + (device.Id == auto ? " (the default)" : "") }));
        foreach (var (driver, remedy) in missing)
            terminal.Out.WriteLine($"No {driver} device: {Flags.In(remedy)}");
        if (results is null)
            return;
        terminal.Out.WriteLine();
        terminal.Table(
        [
            ["device", "precision", "cells that agree", "finished on the host", "pollution cells/s"],
            .. results.Select(result => new[]
            {
                result.Device.Id,
                PrecisionOf(result),
                $"{result.Agreed} of {result.Cases}{(result.Trouble is not null ? ", FAILED" : result.IsExact ? ", bit for bit" : "")}",
                Numbers.Count(result.FinishedOnHost),
                result.CellsPerSecond is { } speed ? Numbers.Count((long)Math.Round(speed)) : "-",
            }),
        ]);
        foreach (var device in devices)
        {
            if (SingleGain(results, device) is >= WorthwhileGain and { } gain)
                terminal.Out.WriteLine($"On {device.Id}, '--precision single' would pay: it is {Numbers.Rounded(gain, 2)} times as fast.");
        }
    }

    public static JsonObject ToJson(
        IReadOnlyList<Device> devices, List<TrialResult>? results, string auto, (string Driver, string Remedy)[] missing) => new()
        {
            ["devices"] = Json.Array(devices, device =>
            {
                var entry = Json.Object([("name", device.Id), ("description", device.Description), ("double_precision", device.HasDouble)]);
                if (results is not null)
                {
                    entry["checks"] = Json.Array(results.Where(result => result.Device == device), ToJson);
                    entry["single_precision_pays"] = SingleGain(results, device) >= WorthwhileGain;
                }
                return entry;
            }),
            ["auto"] = auto,
            ["missing"] = Json.Array(missing, absent =>
                Json.Object([("driver", absent.Driver), ("remedy", Flags.In(absent.Remedy))])),
        };

    public static string PrecisionOf(TrialResult result) => result.IsSingle ? "single" : "double";

    private static double? SingleGain(List<TrialResult> results, Device device) =>
        results.FindAll(result => result.Device == device) is [var inDouble, var inSingle]
            ? inSingle.CellsPerSecond / inDouble.CellsPerSecond
            : null;

    private static JsonObject ToJson(TrialResult result) => Json.Object(
    [
        ("precision", PrecisionOf(result)), ("cases", result.Cases), ("agreed", result.Agreed), ("bit_for_bit", result.IsExact),
        ("finished_on_host", result.FinishedOnHost), ("cells_per_second", result.CellsPerSecond), ("trouble", result.Trouble),
    ]);
}
