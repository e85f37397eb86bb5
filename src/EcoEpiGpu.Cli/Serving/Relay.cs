using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Jobs;

namespace EcoEpiGpu.Cli.Serving;

/// <summary>Sends progress to the client.</summary>
internal sealed class Relay(Channel channel) : Stages, IProgress<SweepProgress>
{
    private string? subject, activity;

    /// <summary>Before each job.</summary>
    public void Reset() => (subject, activity) = (null, null);

    public override void Say(string line) => subject = line;

    public override T Run<T>(Func<IProgress<SweepProgress>?, T> work, string? activity = null)
    {
        this.activity = activity;
        return work(this);
    }

    public void Report(SweepProgress value)
    {
        string words = activity ?? (value.IsWriting ? "writing" : "computing");
        channel.Send("progress", Json.Object(
            [("activity", subject is null ? words : $"{subject}: {words}"), ("done", value.Done), ("total", value.Total)]));
    }
}
