using System.Diagnostics;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>What a GPU has done so far. All its workers add to it.</summary>
internal sealed class DeviceUse
{
    private long written, launches, trajectories, handedOver;

    /// <summary>Runs while any kernel is being compiled or loaded.</summary>
    public Clock Compiling { get; } = new();

    /// <summary>Runs while any launch is under way.</summary>
    public Clock Kernels { get; } = new();

    /// <summary>The kernels that ILGPU had to write, since the cache lacked them.</summary>
    public long Written => Interlocked.Read(ref written);

    public long Launches => Interlocked.Read(ref launches);

    /// <summary>Each counts once for every pass that it began on the device.</summary>
    public long Trajectories => Interlocked.Read(ref trajectories);

    /// <summary>Those of them that ended the pass on the processor.</summary>
    public long HandedOver => Interlocked.Read(ref handedOver);

    public void Add(int written = 0, int launches = 0, int trajectories = 0, int handedOver = 0)
    {
        Interlocked.Add(ref this.written, written);
        Interlocked.Add(ref this.launches, launches);
        Interlocked.Add(ref this.trajectories, trajectories);
        Interlocked.Add(ref this.handedOver, handedOver);
    }

    /// <summary>A stopwatch that runs as long as any thread wants it to.</summary>
    internal sealed class Clock
    {
        private readonly Stopwatch watch = new();
        private int running;

        public double Seconds
        {
            get
            {
                lock (watch)
                    return watch.Elapsed.TotalSeconds;
            }
        }

        public Running Run()
        {
            Change(1);
            return new(this);
        }

        private void Change(int by)
        {
            lock (watch)
            {
                if ((running += by) > 0)
                    watch.Start();
                else
                    watch.Stop();
            }
        }

        internal readonly struct Running(Clock clock) : IDisposable
        {
            public void Dispose() => clock.Change(-1);
        }
    }
}
