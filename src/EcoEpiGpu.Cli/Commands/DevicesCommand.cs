using System.CommandLine;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Sweeps.Devices;
using EcoEpiGpu.Sweeps.Trials;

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
        var check = command.WithFlag("--check", "Run every kind of kernel on each device, check its answers, and measure its throughput.");
        var only = command.WithValue<string>("--device", "name", "Only these, joined by commas.");
        var seconds = command.WithValue("--seconds", "S", "The map that is timed grows until it takes this long.", 2.0);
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
                terminal.Json(DeviceReport.ToJson(devices, results, auto, missing));
            else
                DeviceReport.Print(terminal, devices, results, auto, missing);
            return results?.Exists(result => result.Trouble is not null) == true ? ExitStatus.Failed : 0;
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
            terminal.Error.WriteLine($"error: {result.Device.Id} in {DeviceReport.PrecisionOf(result)} precision: {result.Trouble}.");
        return results;
    }
}
