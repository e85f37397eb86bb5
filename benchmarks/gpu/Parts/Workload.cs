using System.Text.Json.Nodes;
using static EcoEpiGpu.GpuKit.Bench;

namespace EcoEpiGpu.GpuKit.Parts;

/// <summary>
/// A map on the GPU, cold and then warm, and on all the host's cores. The host gets a coarser grid where the map would take it minutes,
/// and <c>auto</c> gets that same grid.
/// </summary>
/// <param name="Name">Of its file.</param>
/// <param name="Points">On each axis: enough to fill a card.</param>
/// <param name="HostPoints">At most, on the host.</param>
internal sealed record Workload(string Name, int Points, int HostPoints)
{
    public static OrderedDictionary<string, Workload> All { get; } = new(new Workload[]
    {
        new("pollution", 4096, 1536),
        new("food-chain", 384, 128),
        new("gestation", 1024, 320),
        new("chaos", 256, 128),
        new("forced", 384, 160),
        new("beddington", 1536, 1024),
        new("conserved", 2048, 1536),
        new("stiff", 1024, 768),
        new("large", 384, 256),
        new("light", 4096, 4096),
        new("holling2", 4096, 2048),
        new("lorenz", 1 << 24, 1 << 24),
    }.Select(workload => KeyValuePair.Create(workload.Name, workload)));

    public Finding Run(Bench bench)
    {
        Model full = bench.Sized(Name, Points), coarse = bench.Sized(Name, Math.Min(Points, HostPoints));
        var (cold, warm) = (Sweep(full, bench.Device.Id), Sweep(full, bench.Device.Id));
        var (cpu, auto) = (Sweep(coarse, "cpu"), Sweep(coarse, "auto"));

        // Start-up is not scaled with the cells.
        double scale = (double)full.Grid.Cells / coarse.Grid.Cells;
        double computing = scale == 1 ? 0 : Math.Max(0, cpu.Seconds - Sweep(bench.Sized(Name, 2), "cpu").Seconds);
        double host = cpu.Seconds + ((scale - 1) * computing);
        bool agree = JsonNode.DeepEquals(cold.Summary["regimes"], warm.Summary["regimes"])
            && JsonNode.DeepEquals(cpu.Summary["regimes"], auto.Summary["regimes"]);
        return Finding.Of(
            agree,
            $"{full.Grid.Cells:#,0} cells: warm {Times(warm)}; cold {Times(cold)}; cpu {Three(host)} s{(scale == 1 ? "" : " (scaled)")}, "
            + $"{Three(host / warm.Seconds)}×. {coarse.Grid.Cells:#,0} cells: auto {Three(auto.Seconds)} s, cpu {Three(cpu.Seconds)} s"
            + (agree ? "" : ". The counts of regimes differ"),
            new { Cold = Figures(cold), Warm = Figures(warm), Cpu = Figures(cpu), Auto = Figures(auto), CpuSecondsAtFullSize = host });
    }

    private static string Times((double Seconds, JsonNode Summary) run) =>
        $"{Three(run.Seconds)} s (compiling {(double)run.Summary["gpus"]![0]!["compile_seconds"]!:0.0}, "
        + $"kernels {(double)run.Summary["gpus"]![0]!["kernel_seconds"]!:0.0}, "
        + $"host {(double)run.Summary["processor_seconds"]! / Environment.ProcessorCount:0.0} a core)";

    private static object Figures((double Seconds, JsonNode Summary) run) => new
    {
        run.Seconds,
        Cells = run.Summary["cells"],
        ProcessorSeconds = run.Summary["processor_seconds"],
        FinishedOnHost = run.Summary["finished_on_host"],
        Gpus = run.Summary["gpus"],
    };
}
