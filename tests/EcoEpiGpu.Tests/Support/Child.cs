using System.Diagnostics;
using System.Globalization;

namespace EcoEpiGpu.Tests.Support;

/// <summary>A real process, which does not outlive its test.</summary>
internal sealed class Child : IDisposable
{
    /// <summary>Only there to end a test that hangs.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly Process process;
    private readonly Task<string> output;
    private readonly Task<string> error;

    public Child(string[] command, IReadOnlyDictionary<string, string>? environment = null)
    {
        var start = new ProcessStartInfo(command[0], command[1..]) { RedirectStandardOutput = true, RedirectStandardError = true };
        foreach (var (name, value) in environment ?? new Dictionary<string, string>())
            start.Environment[name] = value;
        process = Process.Start(start);
        (output, error) = (Drain(process.StandardOutput), Drain(process.StandardError));
    }

    /// <summary>The words that start the tool.</summary>
    public static string[] Tool => ["dotnet", Ecoepi.Dll];

    public bool HasExited => process.HasExited;

    public static Ecoepi Run(string[] command, IReadOnlyDictionary<string, string>? environment = null)
    {
        using var child = new Child(command, environment);
        return child.Wait();
    }

    public static void WaitUntil(Func<bool> condition, Func<string> explain, int pauseMilliseconds = 2)
    {
        for (var clock = Stopwatch.StartNew(); !condition(); Thread.Sleep(pauseMilliseconds))
        {
            if (clock.Elapsed > Patience)
                Assert.Fail($"Gave up waiting: {explain()}");
        }
    }

    /// <summary>By name, such as <c>TERM</c>.</summary>
    public void Signal(string signal)
    {
        if (signal == "KILL")
            process.Kill();
        else if (!process.HasExited)
            Run(["sh", "-c", "kill -s $0 $1", signal, process.Id.ToString(CultureInfo.InvariantCulture)]);
    }

    public Ecoepi Wait()
    {
        Assert.True(process.WaitForExit(Patience), $"{process.StartInfo.FileName} did not end.");
        return new Ecoepi(process.ExitCode, output.Result, error.Result);
    }

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
        process.Dispose();
    }

    // Reading a pipe blocks, and other tests need the thread pool.
    private static Task<string> Drain(StreamReader pipe) =>
        Task.Factory.StartNew(pipe.ReadToEnd, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}
