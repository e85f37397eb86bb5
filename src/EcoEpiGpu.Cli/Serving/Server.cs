using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using EcoEpiGpu.Cli.Output;

namespace EcoEpiGpu.Cli.Serving;

/// <summary>
/// Answers requests one at a time: any progress, warnings and rows, and then one result or one error. The request "cancel" stops the one
/// before it, and has no answer of its own.
/// </summary>
internal sealed class Server(Channel channel, Func<string[], Terminal, int> invoke)
{
    /// <summary>Long enough for a sweep to close its checkpoint.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(3);

    /// <summary>Called if a job is still running that long after its client has gone.</summary>
    public Action? Abandon { get; init; }

    /// <summary>Returns when the client has gone.</summary>
    public void Run(CancellationToken interruption)
    {
        var (requests, jobs) = (new BlockingCollection<(Message, CancellationToken)>(), new Requests(channel, invoke));
        new Thread(() => Listen(requests, interruption)) { IsBackground = true }.Start();
        foreach (var (request, cancellation) in requests.GetConsumingEnumerable(interruption))
        {
            JsonNode? result;
            try
            {
                result = jobs.Answer(request, cancellation);
            }
            catch (Exception e)
            {
                channel.Send("error", ErrorReport.Of(e).ToJson());
                continue;
            }
            channel.Send("result", result);
        }
    }

    private void Listen(BlockingCollection<(Message, CancellationToken)> requests, CancellationToken interruption)
    {
        var latest = new CancellationTokenSource();
        using var link = interruption.Register(() => latest.Cancel());
        while (channel.Receive() is { } message)
        {
            if ((string?)message.Fields["job"] == "cancel")
                latest.Cancel();
            else
                requests.Add((message, (latest = new()).Token), CancellationToken.None);
        }
        latest.Cancel();
        requests.CompleteAdding();
        Thread.Sleep(Grace);
        Abandon?.Invoke();
    }
}
