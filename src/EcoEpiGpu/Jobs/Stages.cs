namespace EcoEpiGpu.Jobs;

/// <summary>Follows a job that goes over its cells several times. By itself it only hands each stage the same listener.</summary>
internal class Stages(IProgress<SweepProgress>? progress = null)
{
    /// <summary>Told what the job turns to, or passes over.</summary>
    public virtual void Say(string line)
    {
    }

    /// <summary>Work that is no sweep has its own <paramref name="activity"/>, such as "proving".</summary>
    public virtual T Run<T>(Func<IProgress<SweepProgress>?, T> work, string? activity = null) => work(progress);
}
