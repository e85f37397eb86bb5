using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using EcoEpiGpu.GpuKit.Parts;

namespace EcoEpiGpu.GpuKit;

/// <summary>Runs each part in a process of its own, so that one which crashes or hangs stops no other, and keeps the report.</summary>
internal static class Kit
{
    /// <summary>No part may take more than this share of the time.</summary>
    private const double LongestShare = 0.4;

    private static readonly OrderedDictionary<string, Func<Bench, Finding>> Others = new()
    {
        ["check"] = Answers.Check,
        ["papers"] = Answers.Papers,
        ["literature"] = Answers.LiteratureMaps,
        ["fp64"] = KernelRates.ShareOfPeak,
        ["cuda-lorenz"] = bench => Peers.HandWritten(bench, "lorenz"),
        ["cuda-holling2"] = bench => Peers.HandWritten(bench, "holling2"),
        ["diffrax"] = Peers.Diffrax,
    };

    public static string[] Parts => [.. Others.Keys, .. Workload.All.Keys];

    public static bool Knows(string part) => Others.ContainsKey(part) || WorkloadOf(part) is not null;

    /// <summary>False if any part failed. The report is written again after each, so an interrupted run leaves one too.</summary>
    public static bool Run(string[] parts, string device, string report, double minutes)
    {
        var (clock, allowed) = (Stopwatch.StartNew(), TimeSpan.FromMinutes(minutes));
        var scratch = Directory.CreateTempSubdirectory("ecoepi-gpu-kit");
        var found = new Report(device, report);
        foreach (string part in parts)
        {
            var began = clock.Elapsed;
            var limit = TimeSpan.FromTicks(Math.Min((allowed - began).Ticks, (allowed * (parts.Length > 1 ? LongestShare : 1)).Ticks));
            var finding = limit > TimeSpan.Zero ? RunApart(part, device, scratch.FullName, limit) : new(Outcome.Failed, "no time was left");
            found.Add(part, finding, clock.Elapsed - began);
        }
        scratch.Delete(recursive: true);
        return found.AllPassed;
    }

    public static Finding RunHere(string part, string device)
    {
        try
        {
            var bench = new Bench(device);
            return WorkloadOf(part)?.Run(bench) ?? Others[part](bench);
        }
        catch (Exception e)
        {
            return new(Outcome.Failed, e.GetBaseException().Message);
        }
    }

    private static Workload? WorkloadOf(string part) => part.Split('=') switch
    {
        [var name] => Workload.All.GetValueOrDefault(name),
        [var name, var size] when Workload.All.TryGetValue(name, out var usual)
            && int.TryParse(size, CultureInfo.InvariantCulture, out int points) && points > 1 => usual with { Points = points },
        _ => null,
    };

    // In an empty folder, with empty caches.
    private static Finding RunApart(string part, string device, string scratch, TimeSpan limit)
    {
        var folder = Directory.CreateDirectory(Path.Combine(scratch, part));
        var start = new ProcessStartInfo(Environment.ProcessPath!, [part, "--device", device, "--inside"])
        {
            WorkingDirectory = folder.FullName,
            RedirectStandardOutput = true,
        };
        foreach (string cache in (string[])["ECOEPI_CACHE", "CUDA_CACHE_PATH"])
            start.Environment[cache] = Path.Combine(folder.FullName, cache);
        using var process = Process.Start(start)!;
        var output = process.StandardOutput.ReadToEndAsync();
        bool hasEnded = process.WaitForExit(limit);
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
        folder.Delete(recursive: true);
        return !hasEnded ? new(Outcome.Failed, $"it was stopped after {limit.TotalSeconds:0} s")
            : process.ExitCode != 0 ? new(Outcome.Failed, $"its process ended with status {process.ExitCode}")
            : JsonSerializer.Deserialize<Finding>(output.Result, Finding.Format)!;
    }
}
