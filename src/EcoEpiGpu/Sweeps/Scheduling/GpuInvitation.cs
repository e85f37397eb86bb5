using EcoEpiGpu.Sweeps.Devices;

namespace EcoEpiGpu.Sweeps.Scheduling;

/// <summary>Finds and opens a GPU beside the processor's work, once a run proves long enough to gain by it.</summary>
/// <param name="open">Gives the GPU, or null if the machine has none that serves.</param>
internal sealed class GpuInvitation(Func<Device?> open)
{
    /// <summary>Opening a card, loading its kernels and closing it take about this long together.</summary>
    private const double WorthwhileSeconds = 2;

    /// <summary>This many take that long however cheap they are.</summary>
    private const long WorthwhileTrajectories = 1 << 23;

    /// <summary>A shorter chunk says little of the pace.</summary>
    private const double TellingSeconds = 0.1;

    private int isSent;

    /// <summary>It stays open until the invitation is sent.</summary>
    public Task<Device?> Answer { get; } = new(open, TaskCreationOptions.LongRunning);

    public Device? Joined => Answer.IsCompletedSuccessfully ? Answer.Result : null;

    public void Expect(long trajectories)
    {
        if (trajectories >= WorthwhileTrajectories)
            Send();
    }

    /// <summary>A chunk took that long, and each worker has so many more like it.</summary>
    public void Expect(TimeSpan chunk, double chunksLeft)
    {
        if (chunk.TotalSeconds >= TellingSeconds && chunk.TotalSeconds * chunksLeft >= WorthwhileSeconds)
            Send();
    }

    public void Send()
    {
        if (Interlocked.Exchange(ref isSent, 1) == 0)
            Answer.Start(TaskScheduler.Default);
    }

    /// <summary>Does not wait for a GPU that is being opened, but has <paramref name="close"/> called when none is.</summary>
    public void Withdraw(Action close)
    {
        if (Interlocked.Exchange(ref isSent, 1) == 0 || Answer.IsCompleted)
            close();
        else
            Answer.ContinueWith(_ => close(), TaskScheduler.Default);
    }
}
