using System.Text.Json;
using EcoEpiGpu.Sweeps.Devices;

namespace EcoEpiGpu.GpuKit;

/// <summary>The kit's findings so far: in JSON, and as a table in a file and on the terminal.</summary>
internal sealed class Report
{
    private readonly List<Entry> entries = [];
    private readonly string path, gpu, host;
    private string table = "";

    public Report(string device, string path)
    {
        string Describe(string name)
        {
            try
            {
                return $"{DeviceCatalogue.Select(name, Environment.ProcessorCount)[0]}";
            }
            catch (InputException e)
            {
                return e.Message;
            }
        }

        string? processor = File.ReadLines("/proc/cpuinfo").FirstOrDefault(line => line.StartsWith("model name", StringComparison.Ordinal));
        (this.path, gpu, host) = (path, Describe(device), $"{processor?.Split(':')[^1].Trim()}, {Describe("cpu")}");
        Write($"GPU: {gpu}\n\nHost: {host}\n\n| Part | Outcome | Took | Found |\n|---|---|--:|---|\n");
    }

    public bool AllPassed => entries.TrueForAll(entry => entry.Outcome != Outcome.Failed);

    public void Add(string part, Finding finding, TimeSpan took)
    {
        entries.Add(new(part, finding.Outcome, took.TotalSeconds, finding.Summary, finding.Figures));
        Write($"| {part} | {finding.Outcome} | {took.TotalSeconds:0} s | {finding.Summary.Trim().ReplaceLineEndings(" ")} |\n");
    }

    private void Write(string lines)
    {
        Console.Write(lines);
        File.WriteAllText($"{path}.md", table += lines);
        File.WriteAllText($"{path}.json", JsonSerializer.Serialize(new { Gpu = gpu, Host = host, Parts = entries }, Finding.Format));
    }

    private sealed record Entry(string Part, Outcome Outcome, double Seconds, string Summary, object? Figures);
}
