using System.Collections.Concurrent;
using EcoEpiGpu.Sweeps.Devices;
using EcoEpiGpu.Sweeps.Scheduling;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Sweeps.Scheduling;

public sealed class FailoverTests : IDisposable
{
    private const int Cells = 5000;

    private static readonly Device Gpu = new("gpu", "large chunks", 2, null) { SmallestBatch = 300, LargestBatch = 300 };
    private static readonly Device Cpu = new("cpu", "small chunks", 2, null) { SmallestBatch = 7, LargestBatch = 50 };

    private readonly ConcurrentQueue<string> warnings = [];
    private readonly ManualResetEventSlim gpuFailed = new();

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void The_chunks_of_a_failed_device_go_to_another_and_every_cell_comes_once_in_order(int goodChunks)
    {
        var cells = Run([Gpu, Cpu], device =>
        {
            if (device == Gpu && Interlocked.Decrement(ref goodChunks) < 0)
                Fail();
            if (device == Cpu)
                Assert.True(gpuFailed.Wait(TimeSpan.FromMinutes(1)));
        });

        Assert.Equal(Enumerable.Range(0, Cells), cells);
        Assert.Equal("gpu (large chunks) failed, and its cells go to cpu: reset", Assert.Single(warnings));
    }

    [Fact]
    public void A_standby_does_nothing_while_a_device_works()
    {
        var used = new ConcurrentBag<string>();

        Assert.Equal(Cells, Run([Gpu with { Standby = Cpu }], device => used.Add(device.Id)).Count);
        Assert.Equal(["gpu"], used.Distinct());
    }

    [Fact]
    public void A_successor_takes_the_cells_that_are_left_when_it_comes()
    {
        var successor = new TaskCompletionSource<Device?>();
        using var hasWorked = new ManualResetEventSlim();
        var used = new ConcurrentBag<string>();

        var cells = Run([Cpu], successor: successor.Task, beforeChunk: device =>
        {
            used.Add(device.Id);
            successor.TrySetResult(Gpu);
            if (device == Gpu)
                hasWorked.Set();
            Assert.True(hasWorked.Wait(TimeSpan.FromMinutes(1)));
        });

        Assert.Equal(Enumerable.Range(0, Cells), cells);
        Assert.InRange(used.Count(id => id == "cpu"), 1, Cpu.Workers);
    }

    [Fact]
    public void With_no_device_left_the_reader_gets_the_cause()
    {
        Assert.Equal("reset", Assert.Throws<IOException>(() => Run([Gpu, Cpu], _ => Fail())).Message);
        Assert.Single(warnings);
    }

    public void Dispose() => gpuFailed.Dispose();

    private void Fail()
    {
        gpuFailed.Set();
        throw new IOException("reset");
    }

    private List<int> Run(Device[] devices, Action<Device> beforeChunk, Task<Device?>? successor = null)
    {
        (int[], long) Work(Idle worker, long first, int length, CancellationToken cancellation)
        {
            beforeChunk(worker.Device);
            return ([.. Enumerable.Range((int)first, length)], length);
        }

        var queue = new ChunkQueue<Idle, int[]>(devices, Cells, 1, warnings.Enqueue) { Successor = successor };
        return [.. queue.Run(device => new Idle(device), Work, CancellationToken.None).SelectMany(cells => cells)];
    }

    private sealed record Idle(Device Device) : IDisposable
    {
        public void Dispose()
        {
        }
    }
}
