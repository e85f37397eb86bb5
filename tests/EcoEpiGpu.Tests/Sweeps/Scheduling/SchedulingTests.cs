using EcoEpiGpu.Sweeps.Devices;
using EcoEpiGpu.Sweeps.Scheduling;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Sweeps.Scheduling;

public sealed class SchedulingTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);
    private static readonly Device Gpu = new("gpu", "", 4, null) { SmallestBatch = 32_768, LargestBatch = 131_072 };
    private static readonly Device Cpu = new("cpu", "", 4, null) { SmallestShare = 32 };

    [Fact]
    public void A_small_map_has_a_part_for_every_worker_of_every_device()
    {
        using var allBusy = new CountdownEvent(Gpu.Workers + Cpu.Workers);
        int[] chunks = Run([Gpu, Cpu], 400, (worker, _, _) =>
        {
            if (worker.Chunks++ == 0)
                allBusy.Signal();
            Assert.True(allBusy.Wait(Patience));
        });
        Assert.Equal(400, chunks.Sum());
    }

    [Fact]
    public void The_other_workers_finish_millions_of_cells_while_one_is_slow()
    {
        const int Cells = 2_000_000;
        using var left = new CountdownEvent(Cells);
        int[] chunks = Run([Cpu], Cells, (_, first, length) =>
        {
            left.Signal(length);
            Assert.True(first > 0 || left.Wait(Patience));
        });
        Assert.Equal(Cells, chunks.Sum());
    }

    [Theory]
    [InlineData(1e-2, 32)]
    [InlineData(1e-4, 1000)]
    public void The_last_chunks_are_as_small_as_their_cost_makes_worthwhile(double secondsPerCell, int expected)
    {
        var sizer = new ChunkSizer(Cpu, cells: 1_000_000, startsPerCell: 1, Cpu.Workers);
        sizer.Record(256, TimeSpan.FromSeconds(256 * secondsPerCell));
        Assert.InRange(sizer.Next(cellsLeft: 100), expected - 1, expected);
    }

    [Theory]
    [InlineData(1e-4, 1)]
    [InlineData(1e-2, 5)]
    public void Chunks_of_dear_cells_last_longer_so_that_their_lanes_stay_full(double secondsPerCell, double expected)
    {
        var sizer = new ChunkSizer(Cpu, cells: 1_000_000, startsPerCell: 1, Cpu.Workers);
        for (int chunk = 0; chunk < 8; chunk++)
            sizer.Record(256, TimeSpan.FromSeconds(256 * secondsPerCell));
        Assert.Equal(expected, sizer.Next(cellsLeft: 1_000_000) * secondsPerCell, 0.05);
    }

    private static int[] Run(Device[] devices, long cells, Action<Worker, long, int> work)
    {
        const int BytesPerCell = 50;
        (int, long) Work(Worker worker, long first, int length, CancellationToken cancellation)
        {
            work(worker, first, length);
            return (length, length * BytesPerCell);
        }

        return [.. new ChunkQueue<Worker, int>(devices, cells, 1, Assert.Fail).Run(_ => new Worker(), Work, CancellationToken.None)];
    }

    private sealed class Worker : IDisposable
    {
        public int Chunks { get; set; }

        public void Dispose()
        {
        }
    }
}
